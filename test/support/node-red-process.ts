import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { linkPackageInto, nodeRedMain } from '../../scripts/user-folder';
import { scratchFolder } from './cleanup';
import { freePorts } from './controller';
import { completeFlow, node, TAB } from './flow-nodes';
import { eventually } from './manual-clock';
import { launch } from './processes';

/** Node-RED's own launcher in a process of its own, with the built package installed. */
export async function launchNodeRed({
  flows = [],
  settings = {},
  userDir = scratchFolder(),
  link = true,
  command = [process.execPath, nodeRedMain],
  ready = /Started flows/,
} = {}) {
  const [port] = await freePorts(1);
  const all = {
    uiHost: '127.0.0.1',
    uiPort: port,
    flowFile: 'flows.json',
    credentialSecret: false,
    telemetry: { enabled: false, updateNotification: false },
    ...settings,
    editorTheme: { tours: false, palette: { catalogues: [] }, ...settings.editorTheme },
  };
  if (link) linkPackageInto(userDir);
  writeFileSync(join(userDir, 'settings.js'), `module.exports = ${JSON.stringify(all)};`);
  writeFileSync(
    join(userDir, 'flows.json'),
    JSON.stringify(flows.map((each) => ({ ...each, credentials: undefined }))),
  );
  const credentials = flows.filter((each) => each.credentials).map((each) => [each.id, each.credentials]);
  writeFileSync(join(userDir, 'flows_cred.json'), JSON.stringify(Object.fromEntries(credentials)));
  const running = launch(command[0], [...command.slice(1), '--userDir', userDir], { cwd: userDir });
  await running.printed(ready);
  await running.printed(/Server now running/);
  return Object.assign(running, { userDir, url: `http://127.0.0.1:${port}` });
}

/** Stock nodes that stand in for the probes, and that let a test send a message to any node over HTTP. */
function withRemoteControl(nodes) {
  const targets = nodes.filter((each) => each.z === TAB).map(({ id }) => id);
  const route = `const outputs = [{ res: msg.res }];
    outputs[1 + ${JSON.stringify(targets)}.indexOf(msg.payload.id)] = msg.payload.message;
    return outputs;`;
  const print = (name) => `console.log('probe ' + JSON.stringify({ name: '${name}', message: msg }));`;
  return [
    ...completeFlow(nodes).map((each) =>
      each.type === 'probe' ? { ...each, type: 'function', outputs: 0, func: print(each.name) } : each,
    ),
    node('remote', 'http in', { url: '/send', method: 'post', wires: [['route']] }),
    node('route', 'function', {
      func: route,
      outputs: targets.length + 1,
      wires: [['respond'], ...targets.map((id) => [id])],
    }),
    node('respond', 'http response', { wires: [] }),
  ];
}

/** Like `startFlow`, in real time and in another process. Messages come back through JSON. */
export async function launchFlow(nodes, options = {}) {
  const nodeRed = await launchNodeRed({ ...options, flows: withRemoteControl(nodes) });
  const probed = () => [...nodeRed.output.matchAll(/^probe (.*)\n/gm)].map(([, json]) => JSON.parse(json));
  let asked = 0;
  const flow = {
    nodeRed,
    out: (name) => probed().flatMap((each) => (each.name === name ? [each.message] : [])),
    payloads: (name) => flow.out(name).map(({ payload }) => payload),
    status: (id) => flow.out('statuses').findLast(({ status }) => status.source.id === id)?.status ?? {},
    send: (id, message) =>
      fetch(`${nodeRed.url}/send`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ id, message }),
      }),
    async ask(id, message = {}) {
      const ticket = ++asked;
      await flow.send(id, { ...message, ticket });
      return eventually(() => probed().find((each) => each.message.ticket === ticket)?.message, 60_000);
    },
  };
  return flow;
}
