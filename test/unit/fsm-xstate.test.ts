import assert from 'node:assert/strict';
import fc from 'fast-check';
import { assign, createActor, createMachine, raise, SimulatedClock } from 'xstate';
import { interpret } from '../support/machines';
import { ManualClock } from '../support/manual-clock';

const STATES = ['A', 'B', 'C', 'D', 'E', 'F'];
const TICK_MS = 10;
const state = fc.constantFrom(...STATES);
const event = fc.constantFrom('x', 'y', 'z');
const guard = fc.record({ modulus: fc.integer({ min: 2, max: 3 }), rest: fc.nat(1) });
const branch = fc.record({ guard: fc.option(guard), to: fc.option(state), add: fc.nat(2), raises: fc.boolean() });
const handlers = fc.dictionary(event, fc.array(branch, { minLength: 1, maxLength: 3 }));
const stateModel = fc.record({
  on: handlers,
  // How far back in the list its parent is. Before the first is the top level.
  up: fc.integer({ min: 1, max: 4 }),
  history: fc.boolean(),
  inner: fc.option(state),
  after: fc.option(fc.record({ ticks: fc.integer({ min: 1, max: 5 }), to: state })),
  // It resets the counter, so that it cannot fire for ever.
  when: fc.option(fc.record({ above: fc.integer({ min: 1, max: 6 }), to: state })),
});
const machineModel = fc.record({ states: fc.tuple(...STATES.map(() => stateModel)), anywhere: state });
const script = fc.array(
  fc.oneof(fc.tuple(event, fc.nat(3)), fc.tuple(fc.constant('reset'), fc.constant(0)), fc.constant('tick')),
  { maxLength: 60, size: 'max' },
);
const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));

/** `map` gets a state's model with its timeout in `ms`, its name, and its children if it has any. */
function statesOf(model, map, parent = undefined) {
  const entries = model.states.flatMap((each, index) => {
    if (STATES[index - each.up] !== parent) return [];
    const name = STATES[index];
    // No two timeouts fall due together, since SCXML gives those no order.
    const ms = each.after?.ticks * TICK_MS - ((index * 5) % 7);
    return [[name, map({ ...each, ms }, name, statesOf(model, map, name))]];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

const leafOf = (value) => (typeof value === 'string' ? value : leafOf(Object.values(value)[0]));

function ourTrace(model, steps) {
  const trace = [];
  const clock = new ManualClock();
  const toBranch = ({ guard, to, add, raises }) => ({
    if: guard ? `(n + data) % ${guard.modulus} == ${guard.rest}` : undefined,
    do: [{ set: 'n', expr: `n + ${add}` }, { send: 'do' }, ...(raises ? [{ raise: 'inner' }] : [])],
    to: to ?? undefined,
  });
  const states = statesOf(model, ({ on, inner, after, when, history, ms }, name, children) => ({
    ...(children && { states: children, initial: Object.keys(children)[0], history }),
    enter: { send: `enter ${name}` },
    exit: { send: `exit ${name}` },
    on: { ...mapValues(on, (branches) => branches.map(toBranch)), inner: inner ?? undefined },
    after: after ? { time: `${ms} ms`, to: after.to } : undefined,
    when: when ? { if: `n > ${when.above}`, do: { set: 'n', value: 0 }, to: when.to } : undefined,
  }));
  const source = { initial: 'A', variables: { n: 0 }, states, on: { reset: model.anywhere } };
  const { machine, variables } = interpret(source, {
    clock,
    send: ({ topic }) => trace.push(topic),
    failed: assert.fail,
  });
  for (const step of steps) {
    if (step === 'tick') clock.jump(TICK_MS);
    // A scan takes one timeout, and each active state may have one due.
    if (step === 'tick') STATES.forEach(() => machine.iterate());
    else machine.executeEvent(...step);
    trace.push(`${machine.activeState} ${variables.get('n')}`);
  }
  return trace;
}

function xstateTrace(model, steps) {
  const trace = [];
  const clock = new SimulatedClock();
  const note = (text) => () => trace.push(text);
  const to = (target) => ({ target: `#${target}`, reenter: true });
  const toBranch = ({ guard, to: target, add, raises }) => ({
    guard: ({ context, event }) => !guard || (context.n + event.data) % guard.modulus === guard.rest,
    actions: [
      assign({ n: ({ context }) => context.n + add }),
      note('do'),
      ...(raises ? [raise({ type: 'inner' })] : []),
    ],
    ...(target ? to(target) : {}),
  });
  const states = statesOf(model, ({ on, inner, after, when, history, ms }, name, children) => ({
    id: name,
    ...(children && {
      states: { ...children, last: { type: 'history', target: Object.keys(children)[0] } },
      initial: history ? 'last' : Object.keys(children)[0],
    }),
    entry: note(`enter ${name}`),
    exit: note(`exit ${name}`),
    on: { ...mapValues(on, (branches) => branches.map(toBranch)), ...(inner ? { inner: to(inner) } : {}) },
    after: after ? { [ms]: to(after.to) } : {},
    always: when ? [{ guard: ({ context }) => context.n > when.above, actions: assign({ n: 0 }), ...to(when.to) }] : [],
  }));
  const actor = createActor(
    createMachine({ initial: 'A', context: { n: 0 }, states, on: { reset: `#${model.anywhere}` } }),
    { clock },
  ).start();
  for (const step of steps) {
    if (step === 'tick') clock.increment(TICK_MS);
    else actor.send({ type: step[0], data: step[1] });
    trace.push(`${leafOf(actor.getSnapshot().value)} ${actor.getSnapshot().context.n}`);
  }
  return trace;
}

describe('random machines with nested states, history, guards and timeouts', () => {
  it('run the same exits, actions and entries, in the same order, in a scan as in XState', () => {
    fc.assert(
      fc.property(machineModel, script, (model, steps) =>
        assert.deepEqual(ourTrace(model, steps), xstateTrace(model, steps)),
      ),
      { seed: 1, numRuns: 200 },
    );
  });
});
