import type { Client } from '../../../src/client/client';
import { McxError } from '../../../src/protocol/errors';
import type { Timer } from '../../../src/support/clock';
import { connections, type SharedConnection } from './shared-connection';
import type { Host } from './host';
import { whyNotRunning } from './saved-nodes';

const LOAN_MS = 10_000;

const loans = new WeakMap<SharedConnection, { timer: Timer; giveBack: () => Promise<void> }>();

/** The running copies of a connection that is inside a subflow. */
export function instancesOf(id: string): SharedConnection[] {
  return connections.entries().flatMap(([, connection]) => (connection.settings._alias === id ? [connection] : []));
}

export function deployedConnection(host: Host, id: string): SharedConnection {
  const connection = connections.find(host, id);
  if (connection) return connection;
  throw new McxError(
    'NOT_CONNECTED',
    instancesOf(id).length > 0
      ? 'This connection is inside a subflow, and each instance has its own.'
      : (whyNotRunning(host, 'connection', id) ?? 'This connection is not deployed yet.'),
  );
}

/** For a connection inside a subflow, one of its instances. Never write through it: each may reach another machine. */
export function browsableConnection(host: Host, id: string): SharedConnection {
  const instances = instancesOf(id);
  return instances.find(({ client }) => client.tree) ?? instances[0] ?? deployedConnection(host, id);
}

/** Makes the editor a user of a connection for a little while, so that one that no node uses yet can be browsed. */
export function borrowClient(host: Host, connection: SharedConnection): Client {
  const loan = loans.get(connection);
  if (!loan) connection.ended.on(() => loans.get(connection)?.timer.cancel());
  const giveBack = connection.use();
  loan?.timer.cancel();
  void loan?.giveBack();
  loans.set(connection, { giveBack, timer: host.clock.after(LOAN_MS, () => void giveBack()) });
  return connection.client;
}
