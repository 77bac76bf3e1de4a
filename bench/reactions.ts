import { ECHO_PATH, setpointPath, TRIGGER_PATH, WAITING, type Result } from './job';
import { compiled, resultOf, start, startNodeRed, withController, type Running } from './processes';
import { BRIEF_WARM_UP_S, inTurns, median, ratio, SECONDS, type Row } from './ratios';

interface Times {
  warmUpS: number;
  seconds: number;
}

const placed = { z: 'tab', x: 0, y: 0, connection: 'connection' };

const flowOn = (url: string, nodes: object[]): Promise<Running> =>
  startNodeRed([{ id: 'connection', type: 'mcx-connection', url }, ...nodes]);

const machine = (id: string, definition: object, cycleMs: number, wires: string[] = []): object => ({
  id,
  type: 'mcx-fsm',
  ...placed,
  definition: JSON.stringify(definition),
  cycleMs,
  resume: 'never',
  wires: [wires],
});

/** The controller flips a signal, times the write that echoes it, and prints the result. */
function timedByController(contender: (url: string) => Running | Promise<Running>): (times: Times) => Promise<Result> {
  const run = async (url: string, controller: Running): Promise<Result> => {
    const running = await contender(url);
    return resultOf(controller).finally(() => running.stop());
  };
  return ({ warmUpS, seconds }) => withController(0, run, [], ['--echo', String(warmUpS), String(seconds)]);
}

const bareEcho = timedByController((url) => start([process.execPath, compiled('bare-echo'), url]));
const ourEcho = timedByController((url) => {
  const states = {
    Low: { enter: { set: 'echo', value: 0 }, when: { if: 'trigger > 0', to: 'High' } },
    High: { enter: { set: 'echo', value: 1 }, when: { if: 'trigger == 0', to: 'Low' } },
  };
  const signals = { trigger: TRIGGER_PATH, echo: ECHO_PATH };
  return flowOn(url, [machine('machine', { initial: 'Low', signals, states }, 1)]);
});

async function reaction(): Promise<Row[]> {
  const times = { warmUpS: BRIEF_WARM_UP_S, seconds: SECONDS };
  const runs = await inTurns({ ours: () => ourEcho(times), bare: () => bareEcho(times) });
  const of = (name: keyof typeof runs, figure: string): number => median(runs[name].map((run) => run[figure] ?? NaN));
  return Object.entries({ median: 'medianMs', p99: 'p99Ms' }).map(([label, figure]) =>
    ratio(
      `From a signal's change to a machine's write, against a bare script: ${label}`,
      [of('ours', figure), of('bare', figure)],
      'ms',
      'at most',
      2,
    ),
  );
}

function watchedBy(nodes: object[]): (times: Times) => Promise<Result> {
  const run = async (url: string, times: Times): Promise<Result> => {
    const sink = { id: 'sink', type: 'bench-waiting', ...placed, ...times, wires: [['set']] };
    return resultOf(await flowOn(url, [...nodes, sink, { id: 'set', type: 'mcx-set', ...placed, wires: [] }]));
  };
  return (times) => withController(0, (url) => run(url, times), [], ['--setpoints', String(WAITING.signals)]);
}

const paths = Array.from({ length: WAITING.signals }, (_, index) => setpointPath(index));
const subscriber = watchedBy([{ id: 'all', type: 'mcx-subscribe', ...placed, paths, divider: 10, wires: [['sink']] }]);
const waiters = watchedBy(
  Array.from({ length: WAITING.machines }, (_, index) => {
    const signal = index % WAITING.signals;
    const states = { Wait: { when: { if: 'x > 0', to: `Saw${signal}` } }, [`Saw${signal}`]: {} };
    return machine(`machine${index}`, { initial: 'Wait', signals: { x: paths[signal] }, states }, 10, ['sink']);
  }),
);

async function waiting(): Promise<Row[]> {
  // An idle Node collects its whole heap a few times after the start, and one such collection would fill a short stretch.
  const times = { warmUpS: 20, seconds: 30 };
  const runs = await inTurns({ waiters: () => waiters(times), subscriber: () => subscriber(times) });
  const load = (results: Result[]): number => median(results.map((run) => (run.cpuSeconds / run.seconds) * 1000));
  return [
    ratio(
      `${WAITING.machines} machines that wait on ${WAITING.signals} signals: CPU against one subscriber`,
      [load(runs.waiters), load(runs.subscriber)],
      'ms a second',
      'at most',
      2,
    ),
  ];
}

export const reactionComparisons = { reaction, waiting };

export const reactionsBriefly = {
  reaction: () => ourEcho({ warmUpS: 0.5, seconds: 1 }),
  waiting: () => waiters({ warmUpS: 1, seconds: 0.5 }),
};
