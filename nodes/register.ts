import { registerBrowse } from './browse/runtime';
import { registerConnection } from './connection/runtime';
import { registerFsm } from './fsm/runtime';
import { registerGet } from './get/runtime';
import { registerMachine } from './machine/runtime';
import { registerSession } from './session/runtime';
import { registerSet } from './set/runtime';
import type { Host } from './shared/host';
import { registerSimulator } from './simulator/runtime';
import { registerSubscribe } from './subscribe/runtime';

export function registerNodes(host: Host): void {
  registerSimulator(host);
  registerConnection(host);
  registerGet(host);
  registerSet(host);
  registerSubscribe(host);
  registerBrowse(host);
  registerSession(host);
  registerFsm(host);
  registerMachine(host);
}
