import { readFileSync } from 'node:fs';
import { readSetup } from '../config/setup';
import { Simulator } from '../simulator/simulator';
import { systemClock } from '../support/clock';
import type { Arguments } from './arguments';

/** Runs a simulator until SIGINT or SIGTERM. */
export async function serve({
  listen,
  cert,
  accounts,
  frameFormat,
  lagMs,
  workers,
  demo,
  sources,
  stateFolder,
}: Arguments): Promise<void> {
  const stopped = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  const pem = cert === undefined ? undefined : readFileSync(cert);
  const warn = (message: string): void => console.error(`warning: ${message}`);
  const simulator = new Simulator({
    clock: systemClock,
    warn,
    accounts,
    frameFormat,
    lagMs,
    workers,
    demo,
    stateFolder,
    setup: readSetup(sources),
  });
  try {
    simulator.settle();
    console.log(`listening ${await simulator.listen(listen, pem && { cert: pem, key: pem })}`);
    await stopped;
  } finally {
    await simulator.close();
  }
}
