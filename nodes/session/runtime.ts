import { captureSnapshot } from '../../src/client/capture';
import type { Client } from '../../src/client/client';
import { untilConnected } from '../../src/client/until-connected';
import { describeUnread } from '../../src/config/snapshot';
import { connectionOf, type SharedConnection } from '../kit/runtime/shared-connection';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { FlowNode } from '../kit/runtime/flow-node';
import type { Host, Message } from '../kit/runtime/host';
import { choiceOf, textOf } from '../kit/runtime/settings';

const ACTIONS = ['connect', 'disconnect', 'status', 'save', 'load', 'snapshot'] as const;

function statusOf({ status, options }: Client): Record<string, unknown> {
  const { state, readOnly, error } = status;
  const cause = error && { error: { code: error.code, message: error.message } };
  return { state, url: options.dialer.name, readOnly: readOnly || options.readOnly, ...cause };
}

function announceChanges(flow: FlowNode, client: Client): void {
  let announced: string | undefined;
  const announce = (): void => {
    if (client.status.state === announced) return;
    announced = client.status.state;
    const payload = statusOf(client);
    // A deploy starts nodes one by one, and a message to one that has not started is lost.
    setImmediate(() => flow.send({ payload }));
  };
  flow.onClose(client.onStatus(announce));
  announce();
}

async function snapshot(flow: FlowNode, client: Client): Promise<unknown> {
  try {
    const captured = await captureSnapshot(client, (share) =>
      flow.setNote({ fill: 'blue', shape: 'dot', text: `snapshot ${Math.floor(share * 100)}%` }),
    );
    const unread = describeUnread(captured.parameters);
    if (unread) flow.node.warn(unread);
    return captured;
  } finally {
    flow.setNote(undefined);
  }
}

async function act(flow: FlowNode, connection: SharedConnection, message: Message): Promise<Message | undefined> {
  const { client } = connection;
  const action = choiceOf('msg.action', message.action, ACTIONS);
  switch (action) {
    case 'connect':
      connection.connect(textOf('msg.url', message.url));
      await untilConnected(client);
      return undefined;
    case 'disconnect':
      await connection.disconnect();
      return undefined;
    case 'status':
      return Object.assign(message, { payload: statusOf(client) });
    case 'snapshot':
      return Object.assign(message, { payload: await snapshot(flow, client) });
    case 'save':
    case 'load':
      await client[action](
        textOf('msg.path', message.path),
        textOf('msg.fileName', message.fileName) || 'control.xml',
        { writer: flow },
      );
      return message;
  }
}

export function registerSession(host: Host): void {
  defineFlowNode(host, 'mcx-session', (flow, settings) => {
    announceChanges(flow, flow.connect(settings.connection));
    const connection = connectionOf(host, settings.connection);
    flow.onInput((message) => act(flow, connection, message));
  });
}
