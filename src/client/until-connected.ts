import { McxError } from '../protocol/errors';
import type { Client } from './client';

/** Settles with the attempt under way. Between attempts it fails at once, with the cause of the last failure. */
export function untilConnected(client: Client): Promise<void> {
  return new Promise((resolve, reject) => {
    const check = (): void => {
      const { state, error } = client.status;
      if (state === 'connecting') return;
      stopListening();
      if (state === 'connected') resolve();
      else reject(new McxError(error?.code ?? 'NOT_CONNECTED', error?.message ?? 'The connection was closed.'));
    };
    const stopListening = client.onStatus(check);
    check();
  });
}
