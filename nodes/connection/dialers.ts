import { WebSocketDialer } from '../../src/client/websocket-dialer';
import { parseAddress } from '../../src/protocol/address';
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

/** A message may choose another controller, but takes no flow from a simulator to a machine, and no password off TLS. */
export function checkRedirection(settings: Settings, url: string): void {
  const refusal = (message: string): McxError => new McxError('INVALID_VALUE', message);
  if (!isBlank(settings.simulator))
    throw refusal('This connection is to a simulator, and a message cannot send it to an address.');
  const configured = textOf('url', settings.url).trim();
  const secure = configured === '' ? !isBlank(settings.tls) : parseAddress(configured).secure;
  if (secure && !parseAddress(url).secure)
    throw refusal('This connection uses TLS, and a message cannot send it to a ws:// address.');
}

export function dialerOf(host: Host, settings: Settings): Dialer {
  if (isBlank(settings.simulator)) return urlDialer(host, settings, textOf('url', settings.url));
  // Never fall back to the address: a flow meant for a simulator must not reach a machine.
  const simulator = simulators.find(host, settings.simulator);
  if (!simulator) throw new McxError('NOT_CONNECTED', 'The simulator is missing or disabled.');
  return simulator.dialer();
}
