import type { Client } from '../../src/client/client';
import { McxError } from '../../src/protocol/errors';
import type { Timer } from '../../src/support/clock';
import { connections, type SharedConnection } from '../connection/shared-connection';
import type { Host } from '../shared/host';

const LOAN_MS = 10_000;

const loans = new WeakMap<SharedConnection, { timer: Timer; giveBack: () => Promise<void> }>();

export function deployedConnection(host: Host, id: string): SharedConnection {
  const connection = connections.find(host, id);
  if (connection) return connection;
  throw new McxError('NOT_CONNECTED', 'This connection is not deployed yet.');
}

/** Makes the editor a user of a connection for a little while, so that one that no node uses yet can be browsed. */
export function borrowClient(host: Host, id: string): Client {
  const connection = deployedConnection(host, id);
  const loan = loans.get(connection);
  if (!loan) connection.ended.on(() => loans.get(connection)?.timer.cancel());
  const giveBack = connection.use();
  loan?.timer.cancel();
  void loan?.giveBack();
  loans.set(connection, { giveBack, timer: host.clock.after(LOAN_MS, () => void giveBack()) });
  return connection.client;
}
