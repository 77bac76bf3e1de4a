import { Status } from '../protocol/enums';
import { McxError, statusError } from '../protocol/errors';
import { MAX_NAME_BYTES } from '../protocol/limits';
import { ParameterTree } from '../protocol/tree';
import { quote } from '../support/text';
import { statusOf } from '../protocol/messages';
import type { Requests } from './requests';

export interface Credentials {
  username: string;
  password: string;
}

/** A large tree on a slow link takes a while. The heartbeat still ends a dead link sooner. */
const TREE_TIMEOUT_MS = 20_000;
const CACHED_TREES = 8;

// Shared by all clients, so that neither a deploy nor a second connection downloads a tree again.
const treeCache = new Map<string, { hash: number | undefined; tree: Promise<ParameterTree> }>();

export function checkCredentials({ username, password }: Credentials): void {
  if (Math.max(Buffer.byteLength(username), Buffer.byteLength(password)) > MAX_NAME_BYTES) {
    throw new McxError('INVALID_VALUE', `A username or password may have at most ${MAX_NAME_BYTES} bytes.`);
  }
}

const admits = (status: number): boolean => status === Status.OK || status === Status.READ_ONLY_MODE;

/** Restores the session of `token` if it can, and logs in otherwise. */
export async function logIn(
  requests: Requests,
  credentials: Credentials,
  token?: string,
): Promise<{ readOnly: boolean }> {
  if (token !== undefined) {
    const status = await requests
      .send({ request: { type: 'RestoreSessionMsg', body: { token } }, action: () => 'restore the session' })
      .then(statusOf, () => Status.FAILED);
    if (admits(status)) return { readOnly: status === Status.READ_ONLY_MODE };
  }
  const { username: login, password } = credentials;
  const action = (): string => (login === '' ? 'log in without a username' : `log in ${quote(login)}`);
  const status = statusOf(await requests.send({ request: { type: 'LoginMsg', body: { login, password } }, action }));
  if (!admits(status)) throw statusError(status, action());
  return { readOnly: status === Status.READ_ONLY_MODE };
}

/** Undefined where the controller will not tell. */
export async function fetchTreeHash(requests: Requests): Promise<number | undefined> {
  const request = { type: 'GetParameterTreeHashMsg', body: {} } as const;
  const reply = await requests.send({ request, action: () => 'check the parameter tree' });
  return reply.type === 'ParameterTreeHashMsg' && admits(reply.body.status) ? reply.body.hash : undefined;
}

async function downloadTree(requests: Requests, hash: number | undefined, timeoutMs: number): Promise<ParameterTree> {
  const request = { type: 'GetParameterTreeMsg', body: {} } as const;
  const call = { request, action: () => 'list its parameters', timeoutMs: Math.max(timeoutMs, TREE_TIMEOUT_MS) };
  const body = await requests.ask(call, 'ParameterTreeMsg');
  // Later checks compare with the hash request's answer. If the tree changed in between, they notice.
  return new ParameterTree(body.params, hash ?? body.hash);
}

/** `cacheKey` names the controller and the user, since the tree depends on both. */
export async function loadTree(requests: Requests, cacheKey: string, timeoutMs: number): Promise<ParameterTree> {
  const hash = await fetchTreeHash(requests);
  const cached = treeCache.get(cacheKey);
  // Another client's download may fail for reasons of its own.
  const shared = hash && cached?.hash === hash ? await cached.tree.catch(() => undefined) : undefined;
  const tree = shared ? Promise.resolve(shared) : downloadTree(requests, hash, timeoutMs);
  treeCache.delete(cacheKey);
  treeCache.set(cacheKey, { hash, tree });
  for (const oldest of treeCache.keys()) if (treeCache.size > CACHED_TREES) treeCache.delete(oldest);
  return tree;
}
