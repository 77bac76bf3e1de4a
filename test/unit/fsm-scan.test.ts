import assert from 'node:assert/strict';
import fc from 'fast-check';
import { onModel } from '../support/machines';

/** Three scans may be cut short, and the fourth tries the guard. Handling failed writes may take three more. */
const MAX_SCANS = { usually: 4, whileWritesFail: 7 };
const SAFE_RETRY_MS = 500;
const LEAVES = ['A', 'B', 'C', 'D'];
const OUTPUTS = ['pump', 'heater'];

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const target = fc.constantFrom(...LEAVES, 'Pair');
const write = { set: 'lamp', value: 1 };
const actions = fc.subarray([write, { raise: 'note' }]);
const condition = fc.constantFrom('level > 0', 'level == 0', 'version >= 0', 'changed(level)', "held(level, '20 ms')");
/** Each is true or cannot be decided, so the entry after it must never run. */
const barrier = fc.constantFrom('door', 'ghost', 'door[0][0] > 0');
const past = { if: 'true', do: { send: 'past' } };
const branch = fc.record({ if: maybe(condition), do: actions, to: maybe(target) });
const handler = fc.oneof(
  branch,
  fc.record({ if: barrier, to: target }).map((first) => [first, past]),
  barrier.map((until) => ({ do: past.do, until, timeout: '50 ms' })),
  fc.record({ until: condition, do: actions, to: target, timeout: fc.constant('80 ms') }),
);
// A `when` that leaves also writes, so that none runs away.
const leaving = (guard) => fc.record({ if: guard, do: fc.constant(write), to: target });
const when = fc.oneof(
  leaving(condition),
  fc.record({ if: condition, do: actions }),
  fc.constant({ if: 'true', do: write }),
  leaving(barrier).map((first) => [first, past]),
);
const hold = fc.dictionary(fc.constantFrom(...OUTPUTS), fc.constant(1), { maxKeys: 2 });
const leaf = fc.record({
  hold,
  enter: actions,
  exit: actions,
  when: maybe(when),
  after: maybe(fc.record({ time: fc.constantFrom('5 ms', '40 ms'), to: target })),
  on: fc.record({
    x: maybe(handler),
    y: maybe(handler),
    ...Object.fromEntries(['emergencyStop', 'writeFailed', 'signalsStale'].map((name) => [name, maybe(target)])),
  }),
});
const machine = fc.record({
  leaves: fc.tuple(...LEAVES.map(() => leaf)),
  pair: fc.record({ hold, history: fc.boolean(), when: maybe(when) }),
  countWrites: fc.boolean(),
  interlock: fc.boolean(),
});
const happening = fc.record({
  kind: fc.constantFrom(...'x y queued error level pulse pulse pause loss noReads refusal outage'.split(' ')),
  ms: fc.constantFrom(15, 40, 120, 700),
  thenMs: fc.constantFrom(0, 3, 20, 90, 300),
});
const world = fc.record({
  script: fc.array(happening, { minLength: 4, maxLength: 16 }),
  lags: fc.array(fc.constantFrom(1, 1, 4, 10, 30), { minLength: 1, maxLength: 5 }),
  frameDelayMs: fc.integer({ min: 1, max: 9 }),
  refusesAtTheEnd: fc.boolean(),
});

/** The random states stand inside one that counts pulses, and that inside one which an alarm ends. */
function sourceOf({ leaves: [A, B, C, D], pair, countWrites, interlock }) {
  const alarm = { if: 'alarm && version >= 0', to: 'End' };
  const Counting = {
    initial: 'A',
    when: { if: 'rose(pulse)', do: [{ set: 'n', expr: 'n + 1' }, ...(countWrites ? [write] : [])] },
    states: { A, B, Pair: { ...pair, initial: 'C', states: { C, D } } },
  };
  return {
    initial: 'Working',
    signals: { ghost: 'ghost', ...Object.fromEntries(OUTPUTS.map((path) => [path, { path, safe: 0 }])) },
    variables: { n: 0 },
    when: interlock ? alarm : undefined,
    states: { Working: { initial: 'Counting', when: interlock ? undefined : alarm, states: { Counting } }, End: {} },
  };
}

/** Calls back whenever a guard that reads signals is worked out. */
function watchGuards({ when, states }, look) {
  const lists = [when, ...[...states.values()].flatMap((state) => [state.when, ...state.on.values()])];
  for (const guard of new Set(lists.flat().flatMap((entry) => [entry.if, entry.until]))) {
    if (!guard?.signals.length) continue;
    const { evaluate } = guard;
    guard.evaluate = (scope, data) => (look(scope), evaluate(scope, data));
  }
}

/** Runs one machine in one world, and returns the names of the promises that it broke. */
async function brokenBy(model, { script, lags, frameDelayMs, refusesAtTheEnd }) {
  const broken = new Set();
  const values = { door: 1, level: 0, pulse: 0, alarm: 0, lamp: 0, pump: 1, heater: 1 };
  let requests = 0;
  const { clock, client, runner, reports, post } = onModel(
    sourceOf(model),
    values,
    () => lags[requests++ % lags.length],
  );
  const { chart, evaluator, definition } = runner.machine;
  client.frameDelayMs = frameDelayMs;

  watchGuards(definition, (scope) => {
    const unanswered = client.writes.length + runner.machine.effects.writes.length;
    if (unanswered > 0 || scope.signal('version') !== values.version) broken.add('a guard saw an old image');
  });
  let scansWithAlarm = 0;
  const scan = runner.machine.scan.bind(runner.machine);
  runner.machine.scan = (image, now) => {
    if (image.read('alarm') && chart.leaf !== 'End') scansWithAlarm++;
    return scan(image, now);
  };
  const holds = { ...Object.fromEntries(LEAVES.map((name, index) => [name, model.leaves[index]])), Pair: model.pair };
  const checkOutputs = () => {
    if (!client.connected || client.writes.length > 0 || clock.now() - client.lastFailureAt <= SAFE_RETRY_MS + 1)
      return;
    const isHeld = (name) => [chart.leaf, ...chart.parents].some((state) => holds[state]?.hold[name]);
    if (OUTPUTS.some((name) => values[name] && !isHeld(name))) broken.add('an output was left on');
  };
  const run = (ms, done = () => false) => client.run(ms, () => (checkOutputs(), done()));

  runner.begin();
  await client.run(1000, () => runner.machine.started && client.delivered.length > 0);
  let [pulses, outages] = [0, 0];
  for (const { kind, ms, thenMs } of script) {
    if (kind === 'x' || kind === 'y') post(kind);
    else if (kind === 'queued') post('x', 'low');
    else if (kind === 'error') runner.raiseError({ level: 'emergencyStop', code: 0, message: '' }, undefined);
    else if (kind === 'level') values.level = 1 - values.level;
    else if (kind === 'pulse') {
      pulses++;
      for (values.pulse of [1, 0]) await run(20);
    } else if (kind === 'outage') {
      outages++;
      client.setConnected(false);
      values.pump = 1;
      clock.after(ms, () => --outages === 0 && client.setConnected(true));
    } else client.until[kind] = Math.max(client.until[kind], clock.now() + ms);
    await run(thenMs);
  }

  await run(1000, () => client.connected && clock.now() > Math.max(...Object.values(client.until)) + 30);
  const shown = client.delivered.filter(({ pulse }, index, all) => pulse && !all[index - 1]?.pulse).length;
  const counted = () => evaluator.variables.get('n');
  await run(20_000, () => counted() >= shown);
  await run(100);
  if (counted() < shown) broken.add('an edge was lost');
  if (counted() > pulses) broken.add('an edge was counted twice');

  const writesFail = refusesAtTheEnd || runner.machine.mail.news.length > 0;
  if (refusesAtTheEnd) client.until.refusal = Infinity;
  values.alarm = 1;
  const flood = () => void (clock.now() % 20 === 0 && post('y'));
  await run(10_000, () => (flood(), chart.leaf === 'End'));
  if (chart.leaf !== 'End' || scansWithAlarm > MAX_SCANS[writesFail ? 'whileWritesFail' : 'usually'])
    broken.add('a guard was starved');

  client.until.refusal = 0;
  await run(3000, () => client.writes.length === 0 && OUTPUTS.every((name) => !values[name]));
  if (OUTPUTS.some((name) => values[name])) broken.add('an output was left on');
  if (reports.some(({ message }) => message?.topic === 'past')) broken.add('an entry ran past an undecided guard');
  return [...broken];
}

describe('random machines under random frames, replies, pauses, outages and events', () => {
  it('look after each write, stop at undecided guards, starve none, count each edge once and end safe', () =>
    fc.assert(
      fc.asyncProperty(machine, world, async (model, events) => assert.deepEqual(await brokenBy(model, events), [])),
      { seed: 1, numRuns: 100, endOnFailure: true },
    ));
});
