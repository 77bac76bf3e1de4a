import type { ConnectionDraft } from '../api';
import { RED, type EditedNode } from './red';

/** What Node-RED puts in the input of a password that it has, and does not show. */
const STORED_PASSWORD = '__PWRD__';
const TLS_KEYS = ['ca', 'cert', 'key', 'servername', 'verifyservercert'];
const SIMULATOR_KEYS = ['demo', 'package', 'snapshot', 'parameters', 'linking', 'mode'];
const CONNECTION_KEYS = ['connectTo', 'url', 'fingerprint', 'timeout', 'simulator', 'tls', 'checkHostname', 'tags'];

/** By a connection's id: what its open dialog holds, or undefined while nothing was changed there. */
export const openDialogs = new Map<string, () => EditedNode | undefined>();

const pick = (node: EditedNode, keys: readonly string[]): Record<string, unknown> =>
  Object.fromEntries(keys.map((key) => [key, node[key]]));

/** The editor has only the credentials of dialogs that were opened since the last deploy. */
const typedCredentials = (node: EditedNode): Record<string, unknown> =>
  Object.fromEntries(
    Object.entries(node.credentials ?? {}).filter(([key, value]) => key !== '_' && value !== STORED_PASSWORD),
  );

/** A config node that the runtime does not have in its present form. */
function undeployed(id: unknown, keys: readonly string[]): Record<string, unknown> | undefined {
  const node = RED.nodes.node(String(id));
  return node?.changed ? { ...pick(node, keys), ...typedCredentials(node) } : undefined;
}

export function draftOf(connection: EditedNode): ConnectionDraft {
  const { username, password } = typedCredentials(connection) as Pick<ConnectionDraft, 'username' | 'password'>;
  return {
    id: connection.id,
    settings: pick(connection, CONNECTION_KEYS),
    username,
    password,
    tls: undeployed(connection.tls, TLS_KEYS),
    simulator: undeployed(connection.simulator, SIMULATOR_KEYS),
  };
}

/** Undefined for a connection that is deployed as the editor has it. */
export function undeployedDraft(id: string): ConnectionDraft | undefined {
  const connection = openDialogs.get(id)?.() ?? RED.nodes.node(id);
  if (!connection) return undefined;
  const draft = draftOf(connection);
  return connection.changed || draft.tls || draft.simulator ? draft : undefined;
}
