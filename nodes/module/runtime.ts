import type { Node, NodeStatus } from 'node-red';
import { declaredParameters } from '../../src/control/module/declarations';
import { HOOKS, type HookName } from '../../src/control/module/hooks';
import { ModuleRunner, type ModuleStatus } from '../../src/control/module/module-runner';
import { DEFAULT_TASK } from '../../src/simulator/application';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host, Message, Settings } from '../kit/runtime/host';
import { simulatorOf } from '../kit/runtime/hosted-simulator';
import { jsonTextOf, textOf } from '../kit/runtime/settings';

const BADGES: Record<ModuleStatus, NodeStatus> = {
  running: { fill: 'green', shape: 'dot', text: 'running' },
  stopped: { fill: 'yellow', shape: 'ring', text: 'stopped' },
  failed: { fill: 'red', shape: 'dot', text: 'failed' },
};

function sourcesOf(settings: Settings): Record<HookName, string> {
  return Object.fromEntries(HOOKS.map((hook) => [hook, textOf(hook, settings[hook])])) as Record<HookName, string>;
}

/** What a Function node's code also sees. */
function globalsOf({ RED }: Host, node: Node): Record<string, unknown> {
  const env = { get: (variable: string): unknown => RED.util.evaluateNodeProperty(variable, 'env', node, {}) };
  const context = node.context();
  return { Buffer, console, env, context, flow: context.flow, global: context.global };
}

export function registerModule(host: Host): void {
  // Without a copy, a later node that changes `p.list` in its payload would change the parameter.
  const copyOf = (message: Message): Message => host.RED.util.cloneMessage(message);

  defineFlowNode(host, 'mcx-module', (flow, settings) => {
    const simulator = simulatorOf(host, settings.simulator);
    const name = textOf('moduleName', settings.moduleName).trim();
    const options = {
      name,
      parameters: declaredParameters(name, jsonTextOf('parameters', settings.parameters)),
      sources: sourcesOf(settings),
      globals: globalsOf(host, flow.node),
      task: textOf('task', settings.task).trim() || DEFAULT_TASK,
    };
    const runner = new ModuleRunner(simulator, options, {
      send: (message) => flow.send(copyOf(message)),
      log: (text) => flow.node.log(text),
      warn: (text) => flow.node.warn(text),
      error: (text, message) => flow.node.error(text, message && copyOf(message)),
      status: (status) => flow.setNote(BADGES[status]),
      problem: (error) => flow.report(error),
    });
    flow.onClose(() => runner.close());

    flow.onInput((message) => [runner.deliver(message).map(copyOf)]);
  });
}
