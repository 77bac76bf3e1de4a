import { monitorEventLoopDelay } from 'node:perf_hooks';
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { BURST, CYCLE_PATH, setpointPath, signalPath, signalValue, type Job } from '../job';
import { Meter } from '../meter';
import { GET_REQUEST, openSocket } from './socket';
import { registerWaitingSink } from './waiting-sink';

type Values<T> = Record<string, T>;

/** Event-loop delay, and the resident memory in the first and the last quarter of the run. */
function watchHealth({ seconds }: Job): () => Record<string, number> {
  const delay = monitorEventLoopDelay({ resolution: 5 });
  const memory: number[] = [];
  delay.enable();
  setInterval(() => memory.push(process.memoryUsage.rss() / 2 ** 20), (seconds * 1000) / 40);
  // The histogram holds the time between its samples, which includes their own interval.
  return () => ({
    delayP99Ms: delay.percentile(99) / 1e6 - 5,
    earlyMiB: Math.max(...memory.slice(0, 10)),
    lateMiB: Math.max(...memory.slice(-10)),
  });
}

function streamSink(job: Job, meter: Meter): (payload: unknown) => void {
  let checked = 0;
  return (payload) => {
    const index = checked++ % (job.doubles - 1);
    const batch = (payload as { values?: Values<number[]> }).values;
    if (batch) for (const cycle of batch[CYCLE_PATH] ?? []) meter.sawCycle(cycle);
    else meter.sawCycle((payload as Values<number>)[CYCLE_PATH] ?? NaN);
    const value = batch ? batch[signalPath(index)]?.at(-1) : (payload as Values<number>)[signalPath(index)];
    if (value !== signalValue(index)) meter.wrong++;
  };
}

export = (RED: NodeAPI): void => {
  registerWaitingSink(RED);

  // A get with no client behind it: fixed bytes out, and the value read from its fixed place in the reply.
  RED.nodes.registerType('bench-bare', function (this: Node, definition: NodeDef & { url: string }) {
    RED.nodes.createNode(this, definition);
    void openSocket(definition.url, 'request').then((socket) => {
      socket.on('message', (reply: Buffer) => this.send({ payload: reply.readDoubleLE(10) }));
      this.on('input', () => socket.send(GET_REQUEST));
    });
  });

  // The far end of a flow under measurement. For gets and sets it also asks, as soon as the last answer is in.
  RED.nodes.registerType('bench-sink', function (this: Node, definition: NodeDef & { job: Job; health: boolean }) {
    RED.nodes.createNode(this, definition);
    const { job, health } = definition;
    const meter = new Meter();
    const sets = job.work === 'sets';
    const asks = sets || job.work === 'get' || job.work === 'burst';
    const topics = Array.from({ length: job.work === 'get' ? 1 : BURST }, (_, index) =>
      (sets ? setpointPath : signalPath)(index),
    );
    // Each burst of sets writes values that are 1 higher than the last.
    let raised = 0;
    const ask = (): void =>
      topics.forEach((topic, index) => this.send(sets ? { topic, payload: signalValue(index) + raised } : { topic }));
    const takeFrames = streamSink(job, meter);
    let answers = 0;
    let measuring = false;

    this.on('input', ({ payload }) => {
      if (!measuring) meter.measure(job, health ? () => watchHealth(job) : undefined);
      measuring = true;
      if (job.work === 'stream') takeFrames(payload);
      else meter.count++;
      if (!asks) return;
      if (payload !== signalValue(answers) + raised) meter.wrong++;
      answers = (answers + 1) % topics.length;
      if (answers > 0) return;
      if (sets) raised++;
      ask();
    });
    if (asks) setTimeout(ask, 300);
  });
};
