import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { report, setpointPath, WAITING } from '../job';
import { cpuSeconds } from '../meter';

const LOOK_MS = 500;
const LOOKS = 40;

const upTo = (length: number): number[] => Array.from({ length }, (_, index) => index);
const isRaised = (signal: number): boolean => signal % 2 === 0;

/** Measures a flow in which no signal changes. Then it raises half of them, and checks that just those were seen. */
export function registerWaitingSink(RED: NodeAPI): void {
  RED.nodes.registerType('bench-waiting', function (this: Node, times: NodeDef & { warmUpS: number; seconds: number }) {
    RED.nodes.createNode(this, times);
    const states: string[] = [];
    let frame: unknown;
    let count = 0;

    const measure = async (): Promise<void> => {
      await sleep(times.warmUpS * 1000);
      const [cpu, time] = [cpuSeconds(), performance.now()];
      await sleep(times.seconds * 1000);
      const figures = { cpuSeconds: cpuSeconds() - cpu, seconds: (performance.now() - time) / 1000 };
      const before = states.splice(0);
      const values = Object.fromEntries(upTo(WAITING.signals).map((n) => [setpointPath(n), Number(isRaised(n))]));
      this.send({ payload: values });
      const signals = upTo(WAITING.machines).map((index) => index % WAITING.signals);
      const expected = [
        signals.map(() => 'Wait'),
        signals
          .filter(isRaised)
          .map((n) => `Saw${n}`)
          .sort(),
      ];
      let right = false;
      for (let look = 0; look < LOOKS && !right; look++) {
        await sleep(LOOK_MS);
        right = frame ? isDeepStrictEqual(frame, values) : isDeepStrictEqual([before, states.sort()], expected);
      }
      report({ count, lost: 0, wrong: Number(!right), ...figures });
    };

    this.on('input', ({ payload }) => {
      count++;
      if (typeof payload === 'string') states.push(payload);
      else frame = payload;
      if (count === (frame ? 1 : WAITING.machines)) void measure();
    });
  });
}
