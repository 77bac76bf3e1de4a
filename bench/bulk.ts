import { BURST, setpointPath, signalValue, streamPaths, type Job, type Result } from './job';
import { bareOnOneCore, flowResult, inNodeRed, pythonCommand, type Contender } from './lineup';
import { resultOf, start, withController } from './processes';
import {
  BRIEF_WARM_UP_S,
  checked,
  inTurns,
  median,
  perFrameUs,
  perSecond,
  ratio,
  round,
  WARM_UP_S,
  type Row,
} from './ratios';

const LAG_MS = 20;
/** Requests that the controller serves side by side. The vendor's client gets as many threads, where its default is 2. */
const WORKERS = 4;

export const typed = inNodeRed(
  (job) => ({ type: 'mcx-subscribe', paths: streamPaths(job), divider: 1, mode: 'batch', shape: 'typed' }),
  true,
);

async function typedStream(): Promise<Row[]> {
  const work = { work: 'stream', doubles: 10_000, warmUpS: WARM_UP_S, seconds: 60 } as const;
  const half = { ...work, warmUpS: 5, seconds: 20 };
  const bareUs = async (oneGroup: boolean): Promise<number> =>
    perFrameUs(checked(await bareOnOneCore({ ...half, oneGroup })));
  // One before and one after, so that a drift in the machine's speed cancels.
  const before = { oneGroup: await bareUs(true), sameGroups: await bareUs(false) };
  const ours = checked(await typed(work));
  const after = { sameGroups: await bareUs(false), oneGroup: await bareUs(true) };
  const { lost, count, cpuSeconds, seconds, delayP99Ms = NaN } = ours;
  const what = '10,000 doubles, `typed`';
  const against = (bare: keyof typeof before, label: string): Row =>
    ratio(
      `${what}: CPU against ${label}`,
      [perFrameUs(ours), (before[bare] + after[bare]) / 2],
      'µs a frame',
      'at most',
      2,
    );
  return [
    {
      what: `${what}, 60 s on one core: frames lost`,
      figure: `${lost}, with ${count.toLocaleString('en')} received, at ${round((cpuSeconds / seconds) * 100)}% of the core`,
      target: '0',
      met: lost === 0 && count > 59_500,
    },
    against('sameGroups', 'the bare receiver of the same 20 groups'),
    against('oneGroup', 'the bare receiver of one group'),
    {
      what: `${what}: event-loop delay, p99`,
      figure: `${round(delayP99Ms)} ms`,
      target: 'under 10 ms',
      met: delayP99Ms < 10,
    },
  ];
}

/** By the controller's own log: each parameter took each burst's value once and in order, and no counted set is absent. */
function wrongSets(log: string, counted: number): number {
  const next = new Map(Array.from({ length: BURST }, (_, index) => [setpointPath(index), signalValue(index)]));
  let right = 0;
  let wrong = 0;
  for (const [, path = '', hex = ''] of log.matchAll(/^set (\S+) (\w+)\n/gm)) {
    const value = Buffer.from(hex, 'hex').readDoubleLE();
    if (value === next.get(path)) right++;
    else wrong++;
    next.set(path, value + 1);
  }
  return wrong + Math.max(0, counted - right);
}

function onSlowController(run: (job: Job) => Promise<Result>): Contender {
  const flags = ['--setpoints', BURST, '--lag', LAG_MS, '--workers', WORKERS].map(String);
  return (work) =>
    withController(
      work.doubles,
      async (url, controller) => {
        const result = await run({ ...work, url });
        return { ...result, wrong: result.wrong + wrongSets(await controller.printed(/(.*)/s), result.count) };
      },
      [],
      flags,
    );
}

export const ourSets = onSlowController((job) => flowResult({ type: 'mcx-set' }, job));
export const pythonSets = onSlowController((job) =>
  resultOf(start([...pythonCommand(), JSON.stringify({ ...job, threads: WORKERS })])),
);

async function sets(): Promise<Row[]> {
  const work = { work: 'sets', doubles: 0, warmUpS: BRIEF_WARM_UP_S, seconds: 5 } as const;
  const runs = await inTurns({ ours: () => ourSets(work), python: () => pythonSets(work) });
  return [
    ratio(
      `1,000 sets from 1,000 messages at ${LAG_MS} ms a request, against Python`,
      [median(runs.ours.map(perSecond)), median(runs.python.map(perSecond))],
      'a second',
      'at least',
      20,
    ),
  ];
}

export const bulkComparisons = { typedStream, sets };

export const bulkBriefly = {
  typed: () => typed({ work: 'stream', doubles: 1000, warmUpS: 0.5, seconds: 1 }),
  sets: () => ourSets({ work: 'sets', doubles: 0, warmUpS: 0.5, seconds: 1 }),
};
