import { ROUTE_PREFIX, type Answer, type RouteTable, type TreeRoutes } from '../api';
import { t } from './red';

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

export const askTree = askerOf<TreeRoutes>();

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
