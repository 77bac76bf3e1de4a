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
    url: `${args.includes('--cert') ? 'wss' : 'ws'}://127.0.0.1:${ports.join(':')}`,
  });
}
