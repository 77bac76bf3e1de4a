import type { Client } from '../../src/client/client';
import { readSample } from '../../src/client/streaming/sample';
import type { Subscription } from '../../src/client/streaming/subscription';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { FlowNode } from '../kit/runtime/flow-node';
import type { Host } from '../kit/runtime/host';
import { durationOf } from '../kit/runtime/settings';
import { Commander } from '../../src/control/machine/commander';
import { commandOf } from '../../src/control/machine/commands';
import { byName, conditionOf, conditionPaths } from '../../src/control/machine/condition';

const DIVIDER = 20;
const DEFAULT_TIMEOUT_MS = 10_000;

function announceChanges(flow: FlowNode, client: Client): void {
  let subscription: Subscription | undefined;
  let announced = '';
  const follow = (): void => {
    subscription?.close();
    subscription =
      client.tree &&
      client.subscribe(
        { paths: conditionPaths(client.tree), divider: DIVIDER },
        {
          problem: (error) => flow.report(error),
          sample(sample) {
            const payload = byName(conditionOf(readSample(sample)));
            if (announced === (announced = JSON.stringify(payload))) return;
            const text = [payload.state, payload.mode].filter(Boolean).join(', ');
            flow.setNote({ fill: payload.errors.length > 0 ? 'yellow' : 'green', shape: 'dot', text });
            flow.send([null, { payload, timestamp: sample.timestamp }]);
          },
        },
      );
  };
  flow.onClose(() => subscription?.close());
  flow.onClose(client.onStatus(follow));
  follow();
}

export function registerMachine(host: Host): void {
  defineFlowNode(host, 'mcx-machine', (flow, settings) => {
    const timeoutMs = durationOf('timeout', settings.timeout, DEFAULT_TIMEOUT_MS);
    const client = flow.connect(settings.connection);
    const commander = new Commander(client, host.clock, timeoutMs);
    flow.onClose(() => commander.close());
    announceChanges(flow, client);

    flow.onInput(async (message) => {
      await commander.run(commandOf(message));
      return [message, null];
    });
  });
}
