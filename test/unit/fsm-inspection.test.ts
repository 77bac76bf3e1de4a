import assert from 'node:assert/strict';
import { inspectMachine } from '../../src/control/fsm/inspection';
import { Scanner } from '../../src/control/fsm/scan';
import { readDefinition } from '../../src/fsm/definition/read';
import { newEvent } from '../../src/fsm/event-queues';
import { McxError } from '../../src/protocol/errors';

/** A signal that is not in `values` is stale. */
function imageOf(values, at = 0) {
  const lacks = (name) => (name in values ? undefined : new McxError('NOT_CONNECTED', `${name} is stale`));
  return { at, lacks, read: (name) => values[name], typeOf: () => undefined };
}

function started(source, values) {
  const signals = { level: 'root/level', button: 'root/button', pump: { path: 'root/pump', safe: false } };
  const { definition, diagnostics } = readDefinition(JSON.stringify({ initial: 'A', signals, ...source }));
  assert.ok(definition, JSON.stringify(diagnostics));
  const machine = new Scanner(definition);
  machine.start(imageOf(values), 0);
  return machine;
}

const line = ({ kind, state, event, text, to, holds, remainingMs }) =>
  [kind, state, event, text, to, holds, remainingMs].filter((part) => part !== undefined && part !== '').join(' | ');

describe('inspecting a state machine', () => {
  it('lists the interlocks, the guards and timeouts of the leaf and its parents, a waiting until, and the events', () => {
    const values = { level: 40, button: false };
    const inner = { hold: { pump: true }, when: { if: 'level >= 80', to: 'B' }, on: { stop: 'B' } };
    const on = {
      drain: { until: 'level < data', timeout: '9 s', to: 'B' },
      go: [
        { if: 'data.speed > 1', to: 'B' },
        { if: "level > 1 && 'data' != ''", to: 'B' },
      ],
    };
    const states = { A: { initial: 'Inner', states: { Inner: inner }, after: { time: '5 s', to: 'B' }, on }, B: {} };
    const machine = started(
      { variables: { n: [1] }, when: { if: 'button', to: 'B' }, on: { stop: 'A' }, states },
      values,
    );
    machine.mail.add('external', newEvent('drain', 10));
    machine.scan(imageOf(values), 1000);

    const { waits, signals, variables } = inspectMachine(machine, imageOf(values), 2000);
    assert.deepEqual(waits.map(line), [
      'interlock | button | B | false',
      'when | Inner | level >= 80 | B | false',
      'after | A | 5 s | B | 3000',
      'until | A | drain | level < data | B | false | 8000',
      'on | Inner | stop | B',
      'on | A | drain | B',
      'on | A | go | data.speed > 1 | B',
      "on | A | go | level > 1 && 'data' != '' | B | true",
    ]);
    assert.deepEqual(
      signals.map(({ name, read, value }) => [name, read, value]),
      [
        ['level', true, '40'],
        ['button', true, 'false'],
        ['pump', false, 'true'],
      ],
    );
    assert.deepEqual(variables, [{ name: 'n', value: '[ 1 ]' }]);
  });

  it('uses up no edge', () => {
    const states = { A: { on: { other: { do: { send: 'x' } }, go: { if: 'rose(button)', to: 'B' } } }, B: {} };
    const machine = started({ states }, { button: false });
    const pressed = imageOf({ button: true }, 10);
    machine.observe(pressed, 10);
    for (const name of ['other', 'go']) {
      assert.equal(inspectMachine(machine, pressed, 10).waits.at(-1).holds, true);
      machine.mail.add('external', newEvent(name));
      machine.scan(pressed, 10);
    }
    assert.equal(machine.chart.leaf, 'B');
  });

  it('tells a guard that cannot be decided from a false one, and reports nothing to the flow', () => {
    const machine = started({ states: { A: { when: { if: 'level > 1', to: 'B' } }, B: {} } }, { level: 0 });
    const reports = machine.effects.reports.length;
    const { waits, signals } = inspectMachine(machine, imageOf({}), 0);
    assert.equal(waits[0].holds, undefined);
    assert.match(waits[0].problem, /level is stale/);
    assert.equal(signals[0].problem, 'level is stale');
    assert.equal(machine.effects.reports.length, reports);
  });

  it('counts what does not fit in its lists', () => {
    const variables = Object.fromEntries(Array.from({ length: 205 }, (_, n) => [`v${n}`, n]));
    const inspection = inspectMachine(started({ variables, states: { A: {} } }, {}), imageOf({}), 0);
    assert.deepEqual([inspection.variables.length, inspection.omitted], [200, 5]);
  });
});
