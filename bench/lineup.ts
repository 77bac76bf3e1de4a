import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { projectRoot } from '../scripts/user-folder';
import { python } from '../scripts/vendor-python';
import { streamPaths, type Job, type Result } from './job';
import { largeTree } from './large-tree';
import { compiled, resultOf, start, startNodeRed, withController } from './processes';

export type Work = Omit<Job, 'url'>;
export type Contender = (work: Work) => Promise<Result>;

const placed = { z: 'tab', x: 0, y: 0 };
const SIGNAL = 'root/SignalGenerators/SignalGenerator01/output';
let rustBinary: string | undefined;

const onCore = (core: number): string[] => ['taskset', '--cpu-list', String(core)];

function program(command: () => string[], controllerWrapper: string[] = []): Contender {
  return (work) => {
    const prepared = command();
    return withController(
      work.doubles,
      (url) => resultOf(start([...prepared, JSON.stringify({ ...work, url })])),
      controllerWrapper,
    );
  };
}

function buildRust(): string {
  const target = join(projectRoot, '.cache', 'rust', 'target');
  execFileSync('cargo', ['build', '--quiet', '--release', '--target-dir', target], {
    cwd: join(__dirname, 'rust'),
    stdio: 'inherit',
  });
  return join(target, 'release', 'bench-rust');
}

export const bare = program(() => [process.execPath, compiled('bare')]);
export const bareOnOneCore = program(() => [...onCore(0), process.execPath, compiled('bare')], onCore(1));
export const pythonCommand = (): string[] => [python(), join(__dirname, 'contenders', 'vendor.py')];
export const vendorPython = program(pythonCommand);
export const vendorRust = program(() => [(rustBinary ??= buildRust())]);

/** A flow of the node under test and the sink. */
export async function flowResult(measured: object, job: Job, oneCore = false): Promise<Result> {
  const nodes = [
    { id: 'connection', type: 'mcx-connection', url: job.url },
    { id: 'measured', ...placed, ...measured, connection: 'connection', wires: [['sink']] },
    { id: 'sink', ...placed, type: 'bench-sink', job, health: oneCore, wires: [['measured']] },
  ];
  return resultOf(await startNodeRed(nodes, oneCore ? onCore(0) : []));
}

/** `measured` gives the node under test. With `oneCore`, all of Node-RED has one core, and the controller another. */
export function inNodeRed(measured: (job: Job) => object, oneCore = false): Contender {
  const run = (job: Job): Promise<Result> => flowResult(measured(job), job, oneCore);
  return (work) => withController(work.doubles, (url) => run({ ...work, url }), oneCore ? onCore(1) : []);
}

export function ours(mode = 'frames', oneCore = false, intervalMs = 100): Contender {
  return inNodeRed(
    (job) =>
      job.work === 'stream'
        ? { type: 'mcx-subscribe', paths: streamPaths(job), divider: 1, mode, intervalMs }
        : { type: 'mcx-get' },
    oneCore,
  );
}

/** The least that any get node could cost. */
export const bareNode = inNodeRed(({ url }) => ({ type: 'bench-bare', url }));

export function inProcess(name: string, job: object): Promise<Result> {
  return resultOf(start([process.execPath, '--expose-gc', compiled(name), JSON.stringify(job)]));
}

/** All of Node-RED, with the standard application streaming as in the first example. */
export async function idleDemo(warmUpS: number, seconds: number): Promise<Result> {
  const nodes = [
    { id: 'simulator', type: 'mcx-simulator' },
    { id: 'connection', type: 'mcx-connection', simulator: 'simulator' },
    {
      id: 'wave',
      ...placed,
      type: 'mcx-subscribe',
      connection: 'connection',
      paths: [SIGNAL],
      divider: 500,
      wires: [['sink']],
    },
    { id: 'sink', ...placed, type: 'bench-sink', job: { work: 'idle', warmUpS, seconds }, wires: [] },
  ];
  return resultOf(await startNodeRed(nodes));
}

/** The times, over HTTP, of what the editor asks while someone types a path.  */
export async function completionTimes(
  parameters: number,
): Promise<{ times: number[]; largestBytes: number; wrong: number }> {
  const nodeRed = await startNodeRed([
    { id: 'simulator', type: 'mcx-simulator', ...largeTree(parameters, 0) },
    { id: 'connection', type: 'mcx-connection', simulator: 'simulator', timeout: 30_000 },
  ]);
  const ask = async (route: string, request: object): Promise<string> => {
    const body = JSON.stringify({ connection: 'connection', ...request });
    return (
      await fetch(`${nodeRed.url}/motorcortex/${route}`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body,
      })
    ).text();
  };
  try {
    await nodeRed.printed(/Started flows/);
    // As a dialog does when it opens.
    await ask('check', { paths: [''] });
    const typed = [
      'root/UserParameters/actuatorControlLoop137/positionControllerSetting42',
      'loop139 setting99',
      'no such path',
    ];
    const outcome = { times: [] as number[], largestBytes: 0, wrong: 0 };
    for (const text of typed.flatMap((whole) =>
      Array.from({ length: whole.length }, (_, index) => whole.slice(0, index + 1)),
    )) {
      const began = performance.now();
      const answer = await ask('complete', { text });
      outcome.times.push(performance.now() - began);
      outcome.largestBytes = Math.max(outcome.largestBytes, answer.length);
      if (text === typed[1] && !answer.includes('Loop139/positionControllerSetting99')) outcome.wrong++;
    }
    return outcome;
  } finally {
    await nodeRed.stop();
  }
}
