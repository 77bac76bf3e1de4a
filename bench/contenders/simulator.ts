import { Client } from '../../src/client/client';
import { readSample } from '../../src/client/streaming/sample';
import { readSetup } from '../../src/config/setup';
import type { Dialer } from '../../src/protocol/transport';
import { Simulator } from '../../src/simulator/simulator';
import { systemClock as clock } from '../../src/support/clock';
import { report } from '../job';
import { largeTree, largeTreePath } from '../large-tree';

// Loads a simulator, connects clients that each stream 100 linked values at 100 Hz, and lets it run free.
const { parameters, links, connections } = JSON.parse(process.argv[2] ?? '') as Record<
  'parameters' | 'links' | 'connections',
  number
>;
const SIMULATED_S = 20;
let wrong = 0;

function heldMiB(): number {
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

function stream(dialer: Dialer, number: number): Promise<void> {
  const client = new Client({
    dialer,
    clock,
    username: '',
    password: '',
    timeoutMs: 60_000,
    readOnly: true,
    identity: String(number),
  });
  const paths = Array.from({ length: 100 }, (_, index) => largeTreePath(2 * (number * 100 + index) + 1));
  client.start();
  let first = true;
  return new Promise((resolve, reject) => {
    client.subscribe(
      { paths, divider: 10 },
      {
        problem: reject,
        sample(sample) {
          if (first) wrong += Object.values(readSample(sample)).filter((value) => value !== 3).length;
          first = false;
          resolve();
        },
      },
    );
  });
}

async function main(): Promise<void> {
  const sources = largeTree(parameters, links);
  const [before, began] = [heldMiB(), performance.now()];
  const simulator = new Simulator({
    clock,
    warn: () => wrong++,
    demo: true,
    frameFormat: 1,
    accounts: [],
    setup: readSetup(sources),
  });
  simulator.settle();
  await Promise.all(Array.from({ length: connections }, (_, number) => stream(simulator.dialer('simulator'), number)));

  const [ready, fromUs] = [performance.now(), simulator.application.timeUs];
  simulator.pacer.setSpeed(1000);
  while (simulator.application.timeUs < fromUs + SIMULATED_S * 1e6)
    await new Promise((resolve) => setTimeout(resolve, 1));
  const ended = performance.now();
  const speed = (simulator.application.timeUs - fromUs) / 1000 / (ended - ready);
  simulator.pacer.pause();
  report({
    count: connections,
    wrong,
    speed,
    startS: (ready - began) / 1000,
    seconds: (ended - began) / 1000,
    heldMiB: heldMiB() - before,
  });
}

void main();
