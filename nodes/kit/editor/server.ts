import { ROUTE_PREFIX, type Answer, type Routes } from '../api';
import { t } from './red';

/** Through jQuery and a relative URL: only then does the request carry the editor's token and find httpAdminRoot. */
export function ask<Name extends keyof Routes>(
  name: Name,
  request: Routes[Name]['in'],
  timeoutMs?: number,
): Promise<Routes[Name]['out']> {
  return new Promise((resolve, reject) => {
    void $.ajax({
      url: `${ROUTE_PREFIX}/${name}`,
      method: 'POST',
      timeout: timeoutMs,
      contentType: 'application/json',
      data: JSON.stringify(request),
      success: (answer: Answer<Routes[Name]['out']>) =>
        'error' in answer ? reject(new Error(answer.error.message)) : resolve(answer.result),
      error: ({ status }) => reject(new Error(t(status === 401 ? 'server.forbidden' : 'server.unreachable'))),
    });
  });
}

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
