import { parseArgs } from 'node:util';
import { systemClock } from '../../src/support/clock';
import { embedNodeRed } from '../support/embedded-node-red';
import { runChaos } from './chaos';

const { values } = parseArgs({
  options: { minutes: { type: 'string', default: '10' }, seed: { type: 'string', default: '1' } },
});
const minutes = Number(values.minutes);
const durationMs = minutes * 60_000;

/** Real time, with a count of the timers that are pending. */
const clock = {
  ...systemClock,
  timers: new Set(),
  after(ms, callback) {
    const timer = systemClock.after(ms, () => clock.timers.delete(timer) && callback());
    clock.timers.add(timer);
    return { cancel: () => clock.timers.delete(timer) && timer.cancel() };
  },
};

function heapMiB() {
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

async function main() {
  const heap = {};
  const { broken, ...counts } = await runChaos({
    clock,
    wait: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
    settle: (promise) => promise,
    nodeRed: await embedNodeRed(clock),
    seed: Number(values.seed),
    durationMs,
    faults: Math.round(100 * minutes),
    deploys: Math.round(20 * minutes),
    onProgress(elapsedMs) {
      if (elapsedMs >= durationMs / 5) heap.early ??= heapMiB();
      if (elapsedMs >= durationMs - 100) heap.last ??= heapMiB();
    },
  });
  const growth = heap.last / heap.early - 1;
  if (!(growth <= 0.1)) broken.push('the heap grew by more than 10%');
  console.log(counts);
  console.log(
    `heap after collection: ${heap.early.toFixed(1)} MiB a fifth of the way in, ${heap.last.toFixed(1)} MiB at the end (${(growth * 100).toFixed(1)}%)`,
  );
  console.log(broken.length === 0 ? 'no invariant was broken' : `broken:\n${broken.slice(0, 20).join('\n')}`);
  process.exit(broken.length === 0 ? 0 : 1);
}

void main();
