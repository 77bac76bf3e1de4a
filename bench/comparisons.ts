import { bare, bareNode, completionTimes, idleDemo, inProcess, ours, vendorPython, vendorRust } from './lineup';
import type { Result } from './job';
import {
  BRIEF_WARM_UP_S,
  checked,
  inTurns,
  lostIn,
  median,
  perFrameUs,
  perSecond,
  ratio,
  round,
  type Row,
  SECONDS,
  WARM_UP_S,
} from './ratios';

async function streams(): Promise<Row[]> {
  const work = { work: 'stream', doubles: 500, warmUpS: WARM_UP_S, seconds: SECONDS } as const;
  const runs = await inTurns({
    bare: () => bare(work),
    batch: () => ours('batch')(work),
    frames: () => ours('frames')(work),
    latest: () => ours('latest')(work),
    rust: () => vendorRust({ ...work, warmUpS: BRIEF_WARM_UP_S }),
    python: () => vendorPython({ ...work, warmUpS: BRIEF_WARM_UP_S }),
  });
  const cpu = (name: keyof typeof runs): number => median(runs[name].map(perFrameUs));
  const latestUs = median(runs.latest.map(({ cpuSeconds, seconds }) => (cpuSeconds / seconds) * 1000));
  const loss = (name: 'batch' | 'frames'): Row => ({
    what: `500 doubles, \`${name}\`: frames lost`,
    figure: String(lostIn(runs[name])),
    target: '0',
    met: lostIn(runs[name]) === 0,
  });
  const delivered = (name: 'rust' | 'python'): string => round(median(runs[name].map(perSecond)));
  return [
    loss('batch'),
    ratio('`batch`: CPU against the bare receiver', [cpu('batch'), cpu('bare')], 'µs a frame', 'at most', 1.25),
    ratio(
      `\`batch\`: CPU against Rust, which delivered ${delivered('rust')} frames a second`,
      [cpu('batch'), cpu('rust')],
      'µs a frame',
      'at most',
      1,
    ),
    ratio(
      `\`batch\`: CPU against Python, which delivered ${delivered('python')} frames a second`,
      [cpu('batch'), cpu('python')],
      'µs a frame',
      'at most',
      0.1,
    ),
    loss('frames'),
    ratio('`frames`: CPU against the bare receiver', [cpu('frames'), cpu('bare')], 'µs a frame', 'at most', 2),
    ratio('`latest`: CPU against `frames`', [latestUs, cpu('frames')], 'µs a frame', 'at most', 1),
  ];
}

async function wideStreamIn(intervalMs: number): Promise<Row[]> {
  const work = `10,000 doubles, \`batch\` of ${intervalMs} ms`;
  const {
    lost,
    count,
    cpuSeconds,
    seconds,
    delayP99Ms = NaN,
    earlyMiB = NaN,
    lateMiB = NaN,
  } = checked(
    await ours('batch', true, intervalMs)({ work: 'stream', doubles: 10_000, warmUpS: WARM_UP_S, seconds: 60 }),
  );
  const figure = `${lost}, with ${count.toLocaleString('en')} received, at ${round((cpuSeconds / seconds) * 100)}% of the core`;
  return [
    {
      what: `${work}, 60 s on one core: frames lost`,
      figure,
      target: '0',
      met: lost === 0 && count > 59_500,
    },
    ratio(`${work}: memory in the last quarter against the first`, [lateMiB, earlyMiB], 'MiB', 'at most', 1.1),
    {
      what: `${work}: event-loop delay, p99`,
      figure: `${round(delayP99Ms)} ms`,
      target: 'under 20 ms',
      met: delayP99Ms < 20,
    },
  ];
}

/** At the default interval and at a short one, since the size of a batch decides how long a collection takes. */
async function wideStream(): Promise<Row[]> {
  return [...(await wideStreamIn(100)), ...(await wideStreamIn(20))];
}

async function gets(): Promise<Row[]> {
  const one = { work: 'get', doubles: 1000, warmUpS: BRIEF_WARM_UP_S, seconds: SECONDS } as const;
  const burst = { ...one, work: 'burst' } as const;
  const runs = await inTurns({
    bare: () => bare(one),
    bareNode: () => bareNode(one),
    one: () => ours()(one),
    burst: () => ours()(burst),
    python: () => vendorPython(burst),
  });
  const rate = (name: keyof typeof runs): number => median(runs[name].map(perSecond));
  return [
    ratio('One get at a time, against a bare round trip', [rate('one'), rate('bare')], 'a second', 'at least', 0.9),
    ratio(
      'One get at a time, against a bare round trip inside a node',
      [rate('one'), rate('bareNode')],
      'a second',
      'at least',
      0.9,
    ),
    ratio('1,000 gets at once, against Python', [rate('burst'), rate('python')], 'a second', 'at least', 10),
  ];
}

async function machines(): Promise<Row[]> {
  const run = (engine: string) => (): Promise<Result> => inProcess('machines', { engine, seconds: 2 });
  const runs = await inTurns({ ours: run('ours'), xstate: run('xstate') });
  return [
    ratio(
      'State machine events, against XState',
      [median(runs.ours.map(perSecond)), median(runs.xstate.map(perSecond))],
      'a second',
      'at least',
      10,
    ),
  ];
}

async function simulator(): Promise<Row[]> {
  const sized = (scale: number) => (): Promise<Result> =>
    inProcess('simulator', { parameters: 14_000 * scale, links: 1000 * scale, connections: 5 * scale });
  const runs = await inTurns({ small: sized(1), large: sized(10), idle: () => idleDemo(WARM_UP_S, SECONDS) });
  const of = (name: keyof typeof runs, figure: string): number =>
    median(runs[name].map((result) => result[figure] ?? NaN));
  const [speed, idle] = [of('small', 'speed'), (of('idle', 'cpuSeconds') / of('idle', 'seconds')) * 100];
  return [
    {
      what: 'Simulator, 14,000 parameters and 1,000 links, running free',
      figure: `${round(speed)}× real time`,
      target: 'at least 20×',
      met: speed >= 20,
    },
    { what: 'Node-RED with the idle demo', figure: `${round(idle)}% of a core`, target: 'under 5%', met: idle < 5 },
    ratio(
      'Ten times the parameters, links and connections: time',
      [of('large', 'seconds'), of('small', 'seconds')],
      's',
      'at most',
      12,
    ),
    ratio(
      'Ten times the parameters, links and connections: memory',
      [of('large', 'heldMiB'), of('small', 'heldMiB')],
      'MiB',
      'at most',
      12,
    ),
  ];
}

async function completion(): Promise<Row[]> {
  const { times, largestBytes, wrong } = await completionTimes(140_000);
  if (wrong > 0) throw new Error('Completion missed a path.');
  const slowest = Math.max(...times);
  const figure = `${round(slowest)} ms at worst, median ${round(median(times))} ms, at most ${round(largestBytes / 1024)} KiB`;
  return [{ what: 'Completing a path among 140,000', figure, target: 'under 100 ms', met: slowest < 100 }];
}

export const comparisons = { streams, wideStream, gets, machines, simulator, completion };
