import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { templates } from '../../nodes/fsm/editor/templates';
import { readRules } from '../../src/links/rules';
import { startController } from '../support/controller';
import { readExample } from '../support/example';
import { clock, connectionNode, node, startFlow } from '../support/flow';
import { root } from '../support/processes';

const examples = readdirSync(join(root, 'examples')).map((file) => [file, readExample(file.replace('.json', ''))]);
const inExamples = (type, property) =>
  examples.flatMap(([file, nodes]) => nodes.filter((each) => each.type === type).map((each) => [file, each[property]]));

/** The signals that a definition sets or holds, at any depth. */
function outputsOf(text) {
  const names = new Set();
  const { signals = {} } = JSON.parse(text, (key, value) => {
    for (const name of key === 'set' ? [value] : key === 'hold' ? Object.keys(value) : []) names.add(name);
    return value;
  });
  return Object.entries(signals).filter(([name]) => names.has(name));
}

describe('the examples and templates that drive an output', () => {
  it('give each output of a state machine a safe value, and handle a lost connection in every state', () => {
    const driving = [...inExamples('mcx-fsm', 'definition'), ...Object.entries(templates)].filter(
      ([, text]) => outputsOf(text).length > 0,
    );
    assert.ok(driving.length >= 2);
    for (const [where, text] of driving) {
      for (const [name, { safe }] of outputsOf(text)) assert.notEqual(safe, undefined, `${where}: ${name}`);
      for (const event of ['connectionLost', 'signalsStale', 'writeFailed'])
        assert.ok(JSON.parse(text).on?.[event], `${where}: ${event}`);
    }
  });

  it('give each link a safe value', () => {
    const links = inExamples('mcx-link', 'rules').flatMap(([, text]) =>
      readRules(text).groups.flatMap((group) => group.links),
    );
    assert.ok(links.length > 0);
    for (const { destination, safeValue } of links) assert.notEqual(safeValue, undefined, destination.path);
  });

  it('catch a write that fails', () => {
    for (const [file, nodes] of examples) {
      const writes = nodes.some(({ type, connection }) => /^mcx-(set|machine|link|fsm)$/.test(type) && connection);
      assert.ok(!writes || nodes.some(({ type, wires }) => type === 'catch' && wires[0].length > 0), file);
    }
  });

  it("close the template's valve after the cable was pulled while filling", async () => {
    const controller = await startController(clock);
    const valve = controller.parameter('root/Control/dummyBool');
    const flow = await startFlow([
      connectionNode({ url: controller.url }),
      node('fsm', 'mcx-fsm', { definition: templates.signals, wires: [['fsm.out'], [], []] }),
    ]);
    await clock.advance(300);
    flow.send('fsm', { topic: 'start' });
    await clock.until(() => valve.value, 500);
    controller.simulator.server.refuseFor(500);
    await clock.until(() => !valve.value, 5000, 10);
    assert.deepEqual([...new Set(flow.payloads('fsm').slice(1))], ['Filling', 'Fault']);
    assert.equal(flow.payloads('fsm').at(-1), 'Fault');
  });
});
