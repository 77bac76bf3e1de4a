import {
  DRAFT_KEPT_MS,
  ROUTE_PREFIX,
  type Answer,
  type DraftRoutes,
  type OnConnection,
  type Route,
  type RouteTable,
  type TreeRoutes,
} from '../api';
import { undeployedDraft } from './drafts';
import { RED, t } from './red';

type Ask<Routes extends RouteTable<Routes>> = <Name extends keyof Routes & string>(
  name: Name,
  request: Routes[Name]['in'],
  timeoutMs?: number,
) => Promise<Routes[Name]['out']>;

/** Through jQuery and a relative URL: only then does the request carry the editor's token and find httpAdminRoot. */
export function askerOf<Routes extends RouteTable<Routes>>(): Ask<Routes> {
  return (name, request, timeoutMs) =>
    new Promise((resolve, reject) => {
      void $.ajax({
        url: `${ROUTE_PREFIX}/${name}`,
        method: 'POST',
        timeout: timeoutMs,
        contentType: 'application/json',
        data: JSON.stringify(request),
        success: (answer: Answer<Routes[typeof name]['out']>) =>
          'error' in answer ? reject(new Error(answer.error.message)) : resolve(answer.result),
        error: ({ status }) => reject(new Error(t(status === 401 ? 'server.forbidden' : 'server.unreachable'))),
      });
    });
}

/** So that typing does not try a wrong password at every key. */
const FAILURE_KEPT_MS = 5000;
const askDraft = askerOf<DraftRoutes>();
const draftNames = new Map<string, { draft: string; name: Promise<string>; until: number }>();

/** The name under which the runtime has the tree of a connection as the editor has it. */
export function treeNameOf(connection: string): Promise<string> {
  const draft = RED.user.hasPermission('motorcortex.write') ? undeployedDraft(connection) : undefined;
  if (!draft) {
    draftNames.delete(connection);
    return Promise.resolve(connection);
  }
  const [known, text] = [draftNames.get(connection), JSON.stringify(draft)];
  if (known?.draft === text && Date.now() < known.until) return known.name;
  const asked = { draft: text, name: askDraft('draft', draft), until: Date.now() + DRAFT_KEPT_MS };
  asked.name.catch(() => (asked.until = Date.now() + FAILURE_KEPT_MS));
  draftNames.set(connection, asked);
  return asked.name;
}

/** For routes that need only a connection's tree. They then work before a deploy too. */
export function treeAskerOf<Routes extends Record<keyof Routes, Route<OnConnection, unknown>>>(): Ask<Routes> {
  const ask = askerOf<Routes>();
  return async (route, request) => {
    const connection = await treeNameOf(request.connection);
    return ask(route, { ...request, connection }).catch(async (error: unknown) => {
      if (connection === request.connection) throw error;
      // The runtime keeps few drafts, and may have dropped this one early.
      const known = draftNames.get(request.connection);
      if (known && (await known.name) === connection) known.until = 0;
      return ask(route, { ...request, connection: await treeNameOf(request.connection) });
    });
  };
}

export const askTree = treeAskerOf<TreeRoutes>();

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs `work` once typing has paused. `isLatest` tells it whether its answer is still wanted. */
export function debounced(ms: number, work: (isLatest: () => boolean) => Promise<void>): () => void {
  let timer: number | undefined;
  let calls = 0;
  return () => {
    const call = ++calls;
    window.clearTimeout(timer);
    timer = window.setTimeout(() => void work(() => call === calls), ms);
  };
}
