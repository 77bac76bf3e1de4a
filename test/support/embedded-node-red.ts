import { once } from 'node:events';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import RED from 'node-red';
import { registerNodes } from '../../nodes/index';
import { scratchFolder } from './cleanup';

const express = createRequire(require.resolve('node-red'))('express');

/** The real Node-RED runtime in this process, running our nodes from source on the given clock. Start it only once. */
export async function embedNodeRed(clock) {
  const userDir = scratchFolder({ keep: true });
  const stored = { settings: {}, credentials: {} };
  const harness = {
    RED,
    userDir,
    url: '',
    /** What our nodes see as `RED`. */
    api: undefined,
    logs: [] as { level: number; id?: string; msg: unknown }[],
    /** Called with each message that reaches a node of type `probe`. */
    onProbe: (() => undefined) as (name: string, message) => void,
    stored,
    deploy: async (flows, deploymentType = 'full') => {
      const started = once(RED.events, 'flows:started');
      await RED.runtime.flows.setFlows({ flows: { flows: structuredClone(flows) }, deploymentType });
      await started;
    },
  };

  globalThis.registerTestNodes = (api) => {
    harness.api = api;
    registerNodes({ RED: api, clock });
    api.nodes.registerType('probe', function (config) {
      api.nodes.createNode(this, config);
      this.on('input', (message) => harness.onProbe(config.name, message));
    });
  };
  mkdirSync(join(userDir, 'nodes'));
  writeFileSync(join(userDir, 'nodes', 'under-test.js'), 'module.exports = (RED) => registerTestNodes(RED);');
  // Node-RED learns a module's types from its HTML.
  const types = ['probe', ...readdirSync(join(__dirname, '../../nodes')).map((name) => `mcx-${name}`)];
  writeFileSync(
    join(userDir, 'nodes', 'under-test.html'),
    types.map((type) => `<script data-template-name="${type}"></script>`).join(''),
  );

  const app = express();
  const server = createServer(app);
  RED.init(server, {
    userDir,
    credentialSecret: 'for tests',
    disableEditor: true,
    telemetry: { enabled: false },
    contextStorage: {
      default: 'memory',
      memory: { module: 'memory' },
      file: { module: 'localfilesystem', config: { cache: false } },
    },
    logging: { test: { level: 'info', handler: () => (entry) => harness.logs.push(entry) } },
    storageModule: {
      init: async () => undefined,
      getFlows: async () => [],
      saveFlows: async () => undefined,
      getCredentials: async () => stored.credentials,
      saveCredentials: async (credentials) => void (stored.credentials = credentials),
      getSettings: async () => stored.settings,
      saveSettings: async (settings) => void (stored.settings = settings),
    },
  });
  app.use('/admin', RED.httpAdmin).use('/', RED.httpNode);
  server.on('connection', (socket) => socket.unref());
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  harness.url = `http://127.0.0.1:${server.address().port}`;
  const started = once(RED.events, 'flows:started');
  await RED.start();
  await started;
  return harness;
}
