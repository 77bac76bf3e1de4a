import type { NodeAPI } from 'node-red';
import { systemClock } from '../src/support/clock';
import { flowsStarted, type Host } from './kit/runtime/host';
import { serveTreeRoutes } from './kit/runtime/tree-routes';
import { registerBrowse } from './browse/runtime';
import { registerCapture } from './capture/runtime';
import { registerConnection } from './connection/runtime';
import { registerFsm } from './fsm/runtime';
import { registerGet } from './get/runtime';
import { registerLink } from './link/runtime';
import { registerMachine } from './machine/runtime';
import { registerModule } from './module/runtime';
import { registerMove } from './move/runtime';
import { registerRecipe } from './recipe/runtime';
import { registerScenario } from './scenario/runtime';
import { registerSession } from './session/runtime';
import { registerSet } from './set/runtime';
import { registerSidebar } from './sidebar/routes';
import { registerSimulator } from './simulator/runtime';
import { registerSubscribe } from './subscribe/runtime';

function registerNodes(host: Host): void {
  host.RED.events.on('flows:started', () => flowsStarted.emit());
  serveTreeRoutes(host);
  registerSimulator(host);
  registerConnection(host);
  registerGet(host);
  registerSet(host);
  registerSubscribe(host);
  registerCapture(host);
  registerBrowse(host);
  registerSession(host);
  registerRecipe(host);
  registerFsm(host);
  registerMachine(host);
  registerMove(host);
  registerLink(host);
  registerModule(host);
  registerScenario(host);
  registerSidebar(host);
}

/** Node-RED calls the function. Tests call `registerNodes`, to bring their own clock. */
export = Object.assign((RED: NodeAPI): void => registerNodes({ RED, clock: systemClock }), { registerNodes });
