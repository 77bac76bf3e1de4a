import type { NodeStatus } from 'node-red';
import { SessionControl } from '../../src/control/session/session-control';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host, Message } from '../kit/runtime/host';
import { choiceOf, isBlank, textOf } from '../kit/runtime/settings';
import { connectionOf } from '../kit/runtime/shared-connection';

const ACTIONS = ['connect', 'disconnect', 'status', 'save', 'load', 'snapshot'] as const;

function progressBadge(share: number): NodeStatus {
  return { fill: 'blue', shape: 'dot', text: `snapshot ${Math.floor(share * 100)}%` };
}

async function act(
  session: SessionControl,
  message: Message,
  fixed?: (typeof ACTIONS)[number],
): Promise<Message | undefined> {
  const action = fixed ?? choiceOf('msg.action', message.action, ACTIONS);
  switch (action) {
    case 'connect':
      await session.connect(textOf('msg.url', message.url));
      return undefined;
    case 'disconnect':
      await session.disconnect();
      return undefined;
    case 'status':
      return Object.assign(message, { payload: session.status });
    case 'snapshot':
      return Object.assign(message, { payload: await session.snapshot() });
    case 'save':
    case 'load':
      await session[action](textOf('msg.path', message.path), textOf('msg.fileName', message.fileName));
      return message;
  }
}

export function registerSession(host: Host): void {
  defineFlowNode(host, 'mcx-session', (flow, settings) => {
    const action = isBlank(settings.action) ? undefined : choiceOf('action', settings.action, ACTIONS);
    flow.connect(settings.connection);
    const session = new SessionControl(connectionOf(host, settings.connection), flow, {
      // A deploy starts nodes one by one, and a message to one that has not started is lost.
      changed: (payload) => setImmediate(() => flow.send({ payload })),
      progress: (share) => flow.setNote(share === undefined ? undefined : progressBadge(share)),
      warning: (text) => flow.node.warn(text),
    });
    flow.onClose(() => session.close());
    flow.onInput((message) => act(session, message, action));
  });
}
