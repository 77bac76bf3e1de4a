import { parseAddress } from '../../src/protocol/address';
import { McxError } from '../../src/protocol/errors';
import { quote } from '../../src/support/text';
import { isSimulated } from '../kit/runtime/dialers';
import { connections, type SharedConnection } from '../kit/runtime/shared-connection';
import { loginOf, type Host, type Settings } from '../kit/runtime/host';
import { savedCredentials, savedNode, whyNotRunning } from '../kit/runtime/saved-nodes';
import { textOf, withEnvironment } from '../kit/runtime/settings';
import type { ConnectionDraft } from '../kit/api';
import { instancesOf } from '../kit/runtime/borrowing';

/** What a test of a dialog's settings may take from the deployed connection, be that running or not. */

const WHOLE_VARIABLE = /^\$\{[^{}]+\}$/;
const ANY_VARIABLE = /\$\{[^{}]+\}/;

function runningCopy(host: Host, id: string): SharedConnection | undefined {
  return connections.find(host, id) ?? instancesOf(id)[0];
}

function sameAddress(a: unknown, b: unknown): boolean {
  try {
    return JSON.stringify(parseAddress(textOf('url', a))) === JSON.stringify(parseAddress(textOf('url', b)));
  } catch {
    return false;
  }
}

function storedOf(host: Host, id: string): { url: unknown; password?: string } | undefined {
  const running = runningCopy(host, id);
  if (running) return { url: running.settings.url, password: loginOf(running.node).password };
  const saved = savedNode(host, id);
  if (saved?.type !== 'mcx-connection' || saved.id !== id) return undefined;
  const password = textOf('password', savedCredentials(host, id).password);
  // Only a running node can read a variable: its flow or its subflow may define it.
  return { url: saved.url, password: /^\$[{(].+[})]$/.test(password) ? undefined : password };
}

export function usernameOf(host: Host, { id, username }: ConnectionDraft): string {
  const running = runningCopy(host, id);
  return (
    username ?? (running ? loginOf(running.node).username : textOf('username', savedCredentials(host, id).username))
  );
}

/** A stored password goes only to the stored address, or a test would hand it to anyone who can edit a dialog. */
export function passwordOf(
  host: Host,
  { id, settings, password }: ConnectionDraft,
): { password: string; loginWithheld?: string } {
  if (password !== undefined) return { password };
  const withhold = (reason: string): { password: string; loginWithheld: string } => ({
    password: '',
    loginWithheld: `${reason} Type it again in the connection's dialog.`,
  });
  const stored = storedOf(host, id);
  if (!stored || stored.password === '') return { password: '' };
  if (!isSimulated(settings) && !sameAddress(stored.url, settings.url))
    return withhold('The stored password is sent only to the stored address.');
  if (stored.password === undefined)
    return withhold(
      `${whyNotRunning(host, 'connection', id) ?? ''} Its password is a variable, which is read at start.`,
    );
  return { password: stored.password };
}

/** Only what the running connection has already is filled in, or a test could send any variable to any address. */
export function withDeployedVariables(
  host: Host,
  draft: Required<Pick<ConnectionDraft, 'username'>> & ConnectionDraft,
): typeof draft {
  const running = runningCopy(host, draft.id);
  const deployed: Settings = running ? { ...running.settings, username: loginOf(running.node).username } : {};
  const saved = savedNode(host, draft.id);
  const filled = (name: string, value: unknown): unknown => {
    if (typeof value !== 'string' || (name === 'url' && isSimulated(draft.settings))) return value;
    const variable = (name === 'url' ? ANY_VARIABLE : WHOLE_VARIABLE).exec(value)?.[0];
    if (variable === undefined) return value;
    if (running && (value === saved?.[name] || withEnvironment(host, running.node, value) === String(deployed[name])))
      return deployed[name];
    const idle = running ? undefined : whyNotRunning(host, 'connection', draft.id);
    throw new McxError(
      'INVALID_VALUE',
      idle === undefined
        ? `The variable ${quote(variable)} is read at deploy. Deploy, and then test.`
        : `The variable ${quote(variable)} is read when the connection starts. ${idle}`,
    );
  };
  const settings = Object.entries(draft.settings).map(([name, value]) => [name, filled(name, value)] as const);
  return { ...draft, settings: Object.fromEntries(settings), username: String(filled('username', draft.username)) };
}
