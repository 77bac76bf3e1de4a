import { WebSocketDialer } from '../../../src/client/websocket-dialer';
import { parseAddress } from '../../../src/protocol/address';
import { McxError } from '../../../src/protocol/errors';
import type { Dialer } from '../../../src/protocol/transport';
import { quote } from '../../../src/support/text';
import type { Host, Settings } from './host';
import { whyNotRunning } from './saved-nodes';
import { choiceOf, flagOf, isBlank, textOf } from './settings';
import { tlsOptionsOf } from './tls-config';
import { simulators } from './hosted-simulator';

/** Whatever its address says, and also once its simulator is gone: a flow meant for one must not reach a machine. */
export function isSimulated({ simulator, connectTo }: Settings): boolean {
  return !isBlank(simulator) || connectTo === 'simulator';
}

/** The address, once its variables are filled in. */
export function addressOf(settings: Settings): string {
  choiceOf('connectTo', settings.connectTo, ['controller', 'simulator'], 'controller');
  const url = textOf('url', settings.url);
  const unset = /\$\{[^{}]+\}/.exec(url)?.[0];
  if (unset !== undefined)
    throw new McxError('INVALID_VALUE', `The variable ${quote(unset)} in the address is not set.`);
  return url;
}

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
  if (isSimulated(settings))
    throw refusal('This connection is to a simulator, and a message cannot send it to an address.');
  const configured = addressOf(settings).trim();
  const secure = configured === '' ? !isBlank(settings.tls) : parseAddress(configured).secure;
  if (secure && !parseAddress(url).secure)
    throw refusal('This connection uses TLS, and a message cannot send it to a ws:// address.');
}

export function dialerOf(host: Host, settings: Settings): Dialer {
  if (!isSimulated(settings)) return urlDialer(host, settings, addressOf(settings));
  const simulator = simulators.find(host, settings.simulator);
  if (simulator) return simulator.dialer();
  const remedy =
    whyNotRunning(host, 'simulator', settings.simulator) ??
    'The connection stays off until its dialog is set to another simulator, or to "controller".';
  throw new McxError('NOT_CONNECTED', `The simulator is missing or disabled. ${remedy}`);
}
