import { join } from 'node:path';
import { python } from '../../scripts/vendor-python';
import { freePorts } from '../support/controller';
import { launch } from '../support/processes';

export async function launchNngController(args = [], ports = undefined) {
  ports ??= await freePorts(2);
  const running = launch(python(), [join(__dirname, 'controller.py'), ...ports.map(String), ...args]);
  await running.printed(/listening/);
  return Object.assign(running, {
    ports,
    /** The doubles written to a path, in the order in which they were applied. */
    appliedTo: (path) =>
      [...running.output.matchAll(/^set (\S+) (\w+)\n/gm)]
        .filter((line) => line[1] === path)
        .map((line) => Buffer.from(line[2], 'hex').readDoubleLE()),
    /** With --trace: the type of each request, in the order in which they were applied. */
    applied: () => [...running.output.matchAll(/^applied (\w+) .*\n/gm)].map(([, type]) => type),
    url: `${args.includes('--cert') ? 'wss' : 'ws'}://127.0.0.1:${ports.join(':')}`,
  });
}
