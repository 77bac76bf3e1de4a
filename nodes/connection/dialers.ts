import { WebSocketDialer } from '../../src/client/websocket-dialer';
import { McxError } from '../../src/protocol/errors';
import type { Dialer } from '../../src/protocol/transport';
import type { Host, Settings } from '../shared/host';
import { flagOf, isBlank, textOf } from '../shared/settings';
import { tlsOptionsOf } from '../shared/tls-config';
import { simulators } from '../simulator/hosted-simulator';

/** Stands in where the settings allow no attempt, so that the cause is reported like any other outage. */
export function failingDialer(name: string, error: McxError): Dialer {
  return { name, controller: '', dial: () => Promise.reject(error) };
}

export function urlDialer(
  host: Host,
  settings: Settings,
  url: string,
  tlsConfig = tlsOptionsOf(host, settings.tls),
): Dialer {
  const tls = {
    ...tlsConfig,
    checkHostname: flagOf('checkHostname', settings.checkHostname, true),
    fingerprint: textOf('fingerprint', settings.fingerprint).trim(),
  };
  return new WebSocketDialer(url, tls, host.clock);
}

export function dialerOf(host: Host, settings: Settings): Dialer {
  if (isBlank(settings.simulator)) return urlDialer(host, settings, textOf('url', settings.url));
  // Never fall back to the address: a flow meant for a simulator must not reach a machine.
  const simulator = simulators.find(host, settings.simulator);
  if (!simulator) throw new McxError('NOT_CONNECTED', 'The simulator is missing or disabled.');
  return simulator.dialer();
}
