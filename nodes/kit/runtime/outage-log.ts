import type { Node } from 'node-red';
import type { Client } from '../../../src/client/client';
import { ConnectError } from '../../../src/client/dial-errors';

/** Logs each outage once however long it lasts, and once more if it turns into one that only a person can mend. */
export function logOutages(client: Client, node: Node): void {
  const logged = new Set<string>();
  client.onStatus(({ state, readOnly, error }) => {
    if (!error) {
      if (state === 'connected')
        node.log(`Connected to ${client.options.dialer.name}${readOnly ? ' with a read-only login' : ''}.`);
      logged.clear();
      return;
    }
    const failedAttempt = error instanceof ConnectError;
    if (!failedAttempt && state !== 'connectionLost') {
      node.log(error.message);
      return;
    }
    const kind = failedAttempt && error.needsPerson ? error.stage : 'outage';
    if (logged.has(kind) || (kind === 'outage' && logged.size > 0)) return;
    logged.add(kind);
    node.warn(error.message);
  });
}
