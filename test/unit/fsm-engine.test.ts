import assert from 'node:assert/strict';
import { MAX_QUEUED_EVENTS } from '../../src/fsm/event-queues';
import { StateMachine } from '../../src/fsm/machine';
import { ManualClock } from '../support/manual-clock';

describe('the state machine engine', () => {
  let clock, machine, log;
  const note =
    (text, answer = undefined) =>
    () => (log.push(text), answer);
  const go = (state) => () => machine.setActiveState(state);
  const start = (states, options = {}, snapshot = undefined) => {
    machine = new StateMachine({
      clock,
      initial: 'A',
      states,
      ignored: ({ name }, state) => log.push(`ignored ${name} in ${state}`),
      failed: ({ message }) => log.push(message),
      ...options,
    });
    machine.start(snapshot);
  };
  const cycles = (count, ms = 10) => Array.from({ length: count }, () => (clock.jump(ms), machine.iterate()));
  beforeEach(() => ([clock, log] = [new ManualClock(), []]));

  it('runs each step to completion, internal events first', () => {
    const exit = () => {
      log.push(`exit A: ${machine.executeEvent('outer')}`);
      machine.raise('inner', 7);
    };
    const on = { outer: note('outer'), inner: ({ data }) => log.push(`inner ${data}`) };
    start({ A: { exit, on: { go: go('B') } }, B: { enter: note('enter B'), on } });
    assert.deepEqual([machine.executeEvent('go'), machine.executeEvent('go')], ['DONE', 'NONE']);
    assert.deepEqual(log, ['exit A: DEFERRED', 'enter B', 'inner 7', 'outer', 'ignored go in B']);
    assert.deepEqual(machine.counters, {
      states: { A: 1, B: 1 },
      events: { go: 2, inner: 1, outer: 1 },
      ignored: { go: 1 },
    });
    assert.deepEqual([machine.isStateActive('A', 'B'), machine.isStateActive('A')], [true, false]);
  });

  it('serves the high queue first, one event a cycle, with a repeating one at the head', () => {
    let turns = 0;
    start({
      A: {
        on: {
          slow: () => (log.push('slow'), ++turns < 3 ? 'REPEAT' : 'DONE'),
          next: note('next'),
          urgent: note('urgent'),
        },
      },
    });
    machine.addEvent('slow');
    machine.addEvent('next');
    cycles(1);
    machine.addEvent('urgent', undefined, { priority: 'high' });
    assert.deepEqual([machine.length('low'), machine.length('high')], [2, 1]);
    assert.deepEqual(cycles(5), ['DONE', 'REPEAT', 'DONE', 'DONE', 'NONE']);
    assert.deepEqual(log, ['slow', 'urgent', 'slow', 'slow', 'next']);
  });

  it("starts an event's timeout at its turn, and then terminates it", () => {
    start(
      { A: { on: { wait: () => 'REPEAT' }, terminate: ({ data }) => log.push(`${data} at ${clock.now()}`) } },
      { defaultUnit: 'ms' },
    );
    machine.addEvent('wait', 'first', { timeout: 100 });
    machine.addEvent('wait', 'second', { timeout: '0.05 s' });
    cycles(30);
    assert.deepEqual(log, ['first at 110', 'second at 170']);
  });

  it('times states out in ms, s and min, with no events at all', () => {
    start({
      A: { timeout: { after: '500 ms', to: 'B' } },
      B: { timeout: { after: 2, to: 'C' } },
      C: { timeout: { after: '1 min', to: 'A' } },
    });
    cycles(630, 100);
    assert.deepEqual(
      machine.history.map(({ to, time }) => `${to} ${time}`),
      ['A 0', 'B 500', 'C 2500', 'A 62500', 'B 63000'],
    );
  });

  it('lists errors, lets all but a warning empty the queues, and acknowledges', () => {
    start({ A: { on: { shutdown: go('B') } }, B: { on: { acknowledge: go('A') } } });
    machine.addEvent('later');
    assert.deepEqual([machine.warning({ code: 1 }), machine.warning({ code: 1 }), machine.length()], [false, false, 1]);
    assert.deepEqual([machine.shutdown({ code: 2 }), machine.length(), machine.activeState], [true, 0, 'B']);
    assert.deepEqual(
      machine.errors.map(({ level, code }) => `${level} ${code}`),
      ['warning 1', 'shutdown 2'],
    );
    for (let code = 10; code < 100; code++) machine.warning({ code });
    assert.deepEqual([machine.errors.length, machine.errors[0].level], [42, 'shutdown']);
    machine.acknowledge();
    assert.deepEqual([machine.errors, machine.activeState, log], [[], 'A', []]);
  });

  const runaways = {
    'internal events': { A: { on: { go: () => machine.raise('go') } } },
    'executed events': { A: { on: { go: () => machine.executeEvent('go') } } },
    'entry hooks': { A: { on: { go: go('B') } }, B: { enter: go('B') } },
    guards: { A: { on: { go: go('B') } }, B: { settle: go('B'), iterate: go('B') } },
  };
  for (const [kind, states] of Object.entries(runaways)) {
    it(`stops a runaway chain of ${kind}, once`, () => {
      start(states);
      machine.executeEvent('go');
      cycles(5);
      assert.equal(log.length, 1);
      assert.match(log[0], /More than 256 steps/);
    });
  }

  it('goes on after a hook throws, and bounds its queues, history and counters', () => {
    start({ A: { exit: () => assert.fail('broken'), on: { go: go('A') } } });
    for (let n = 0; n < 150; n++) machine.executeEvent('go');
    assert.deepEqual([log[0], machine.history.length, machine.counters.states.A], ['broken', 100, 151]);
    for (let n = 0; n < 3000; n++) machine.executeEvent(`event ${n}`);
    assert.equal(Object.keys(machine.counters.ignored).length, 1001);
    for (let n = 0; n < MAX_QUEUED_EVENTS; n++) machine.addEvent('go');
    assert.throws(() => machine.addEvent('go'), { code: 'BUSY' });
  });

  it('takes up a snapshot with the time that was left, and no entry hook', () => {
    const states = {
      A: {
        enter: note('enter'),
        timeout: { after: 1, to: 'B' },
        on: { wait: () => 'REPEAT' },
        terminate: note('terminated'),
      },
      B: {},
    };
    start(states);
    machine.addEvent('wait', undefined, { timeout: '700 ms' });
    cycles(60);
    const snapshot = JSON.parse(JSON.stringify(machine.snapshot()));
    clock.jump(99_000);
    start(states, {}, snapshot);
    cycles(39);
    assert.deepEqual([log, machine.activeState], [['enter', 'terminated'], 'A']);
    cycles(1);
    assert.equal(machine.activeState, 'B');
  });

  it('finds an unknown state before it runs', () => {
    assert.throws(
      () => start({ A: { timeout: { after: 1, to: 'Bee' } }, Be: {} }),
      /no state "Bee". Did you mean "Be"/,
    );
  });
});
