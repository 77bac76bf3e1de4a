import type { NodeStatus } from 'node-red';
import { McxError } from '../../src/protocol/errors';
import { DEFAULT_TASK, type ModuleEntry } from '../../src/simulator/application';
import { ModuleError, ModuleState } from '../../src/simulator/module-host';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host, Message } from '../kit/runtime/host';
import { textOf } from '../kit/runtime/settings';
import { simulatorOf } from '../kit/runtime/hosted-simulator';
import { declaredParameters } from '../../src/control/module/declarations';
import { HOOKS, type HookName } from '../../src/control/module/hooks';
import { messagesIn, nodeApi } from '../../src/control/module/node-api';
import { scriptedModule, type ScriptedModule } from '../../src/control/module/scripted-module';
import { UserCode } from '../../src/control/module/user-code';

function badgeOf(state: number, error: number): NodeStatus {
  if (error === ModuleError.CALLBACK_FAILED) return { fill: 'red', shape: 'dot', text: 'failed' };
  return state === ModuleState.OP
    ? { fill: 'green', shape: 'dot', text: 'running' }
    : { fill: 'yellow', shape: 'ring', text: 'stopped' };
}

export function registerModule(host: Host): void {
  defineFlowNode(host, 'mcx-module', (flow, settings) => {
    const simulator = simulatorOf(host, settings.simulator);
    const name = textOf('moduleName', settings.moduleName).trim();
    const specs = declaredParameters(name, settings.parameters);
    const sources = Object.fromEntries(HOOKS.map((hook) => [hook, textOf(hook, settings[hook])])) as Record<
      HookName,
      string
    >;
    const env = {
      get: (variable: string): unknown => host.RED.util.evaluateNodeProperty(variable, 'env', flow.node, {}),
    };
    const context = flow.node.context();
    const code = new UserCode(sources, { Buffer, console, env, context, flow: context.flow, global: context.global });
    const node = nodeApi(flow);
    let module: ScriptedModule | undefined;
    let handling: { failure?: McxError } | undefined;

    const entry: ModuleEntry = {
      name,
      task: textOf('task', settings.task).trim() || DEFAULT_TASK,
      create: () => (module = scriptedModule(code, specs, node)),
      failed: (error) => (handling ? (handling.failure ??= error) : flow.report(error)),
      changed: (state, error) => flow.setNote(badgeOf(state, error)),
    };
    flow.onClose(simulator.addModule(entry));

    flow.onInput((message) => {
      simulator.settle();
      simulator.catchUp();
      const running = simulator.application.hostOf(entry);
      if (!running || running.failed)
        throw new McxError(
          'FAILED',
          'The module has failed, and takes no messages until it is deployed again or acknowledged.',
        );
      let results: Message[] = [];
      const attempt: typeof handling = (handling = {});
      running.guard('onMessage', () => {
        const returned = module?.onMessage(running, message);
        if (typeof returned === 'object') results = messagesIn(returned);
        return returned;
      });
      handling = undefined;
      if (attempt.failure) throw attempt.failure;
      // A copy, or a later node that changes `p.list` in its payload would change the parameter.
      return [results.map((result) => host.RED.util.cloneMessage(result))];
    });
  });
}
