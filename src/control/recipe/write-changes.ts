import type { Client } from '../../client/client';
import type { Writer } from '../../client/scheduling/write';
import { ExactBytes } from '../../client/writes';
import { McxError, toMcxError, type ErrorCode } from '../../protocol/errors';
import { isUnmet, pathsOf, listPaths, withLive, type Setting } from './comparison';
import { storedPath } from './selection';

const FIRST_PAUSE_MS = 10;
const UNSENT: readonly ErrorCode[] = ['NOT_CONNECTED', 'BUSY', 'INVALID_VALUE', 'NOT_WRITABLE'];

/** The paths that differed, by what became of them. */
export type Progress = Record<'written' | 'notWritten' | 'unknown', string[]>;

/** An apply that failed after its write was sent. */
export class IncompleteApply extends McxError {
  constructor(
    { code, message }: McxError,
    readonly progress: Progress,
  ) {
    const { written, notWritten, unknown } = progress;
    const lists = Object.entries({ Written: written, 'Not written': notWritten, 'Not known': unknown })
      .filter(([, paths]) => paths.length > 0)
      .map(([label, paths]) => `${label}: ${listPaths(paths)}.`);
    super(code, [message, ...lists].join(' '));
  }
}

/** A controller may answer a write before its next cycle takes it, so this looks again until the timeout. */
async function readBack(
  client: Client,
  changes: readonly Setting[],
  writer: Writer,
): Promise<{ unmet: readonly Setting[]; blinded?: McxError }> {
  const { clock, timeoutMs } = client.options;
  const deadline = clock.now() + timeoutMs;
  let unmet = changes;
  try {
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs *= 2) {
      if (writer.closed) throw new Error('The node closed, or its connection changed.');
      unmet = (await withLive(client, unmet)).filter(isUnmet);
      const leftMs = deadline - clock.now();
      if (unmet.length === 0 || leftMs <= 0) return { unmet };
      await new Promise<void>((resolve) => clock.after(Math.min(pauseMs, leftMs), resolve));
    }
  } catch (error) {
    const { message } = toMcxError(error);
    return { unmet, blinded: new McxError('OUTCOME_UNKNOWN', `The recipe was sent, but not read back. ${message}`) };
  }
}

/** Sends one request, once. Resolves when the controller has shown every new value. */
export async function writeChanges(client: Client, changes: readonly Setting[], writer: Writer): Promise<void> {
  const assignments = changes.map(({ target, bytes }) => [storedPath(target), new ExactBytes(bytes)] as const);
  const failure = await client.set(assignments, { writer }).then(() => undefined, toMcxError);
  if (failure && UNSENT.includes(failure.code)) throw failure;
  const { unmet, blinded } = await readBack(client, changes, writer);
  if (unmet.length === 0) return;

  const rest = new Set(pathsOf(unmet));
  const written = pathsOf(changes).filter((key) => !rest.has(key));
  // A write that got no answer may yet be applied.
  const doubt = failure?.code === 'OUTCOME_UNKNOWN' ? failure : blinded;
  if (doubt) throw new IncompleteApply(doubt, { written, notWritten: [], unknown: [...rest] });
  const cause = failure ?? new McxError('FAILED', 'The controller took the recipe, but does not show all its values.');
  throw new IncompleteApply(cause, { written, notWritten: [...rest], unknown: [] });
}
