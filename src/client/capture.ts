import { entryOf, SNAPSHOT_FORMAT, SNAPSHOT_VERSION, type SnapshotDocument } from '../config/snapshot';
import { toStored } from '../config/stored-value';
import { byteLength } from '../protocol/decode-value';
import { McxError } from '../protocol/errors';
import type { ParameterInfo } from '../protocol/messages';
import { chunkBySize } from '../support/collections';
import type { Client } from './client';

const BATCH_PATHS = 500;
const BATCH_BYTES = 256 * 1024;
/** These say nothing about one parameter, and would leave holes in the snapshot. */
const FATAL_CODES = ['NOT_CONNECTED', 'TIMEOUT', 'BUSY', 'USER_NOT_LOGGED_IN'];

/** Reads the whole tree, one bounded request at a time. The values are therefore not all from one cycle. */
export async function captureSnapshot(
  client: Client,
  progress: (share: number) => void = () => undefined,
): Promise<SnapshotDocument> {
  const tree = await client.withTree((current) => current);
  const entries = new Map(tree.entries.map((info) => [info, entryOf(info)]));
  const batches = chunkBySize(tree.leaves.values(), byteLength, BATCH_BYTES, BATCH_PATHS);
  for (const [number, batch] of batches.entries()) {
    progress(number / batches.length);
    if (client.tree !== tree)
      throw new McxError('NOT_CONNECTED', 'The connection was lost, or the tree changed, during the snapshot.');
    const results = await client.read(batch.map((info) => ({ key: info.path, info })));
    results.forEach((result, index) => {
      const info = batch[index] as ParameterInfo;
      if (result instanceof McxError && FATAL_CODES.includes(result.code)) throw result;
      const outcome =
        result instanceof McxError
          ? { unread: result.code }
          : { value: toStored(info, result.value.subarray(0, byteLength(info))) };
      entries.set(info, { ...entryOf(info), ...outcome });
    });
  }
  const capturedAt = new Date(client.options.clock.epoch()).toISOString();
  return { format: SNAPSHOT_FORMAT, version: SNAPSHOT_VERSION, capturedAt, parameters: [...entries.values()] };
}
