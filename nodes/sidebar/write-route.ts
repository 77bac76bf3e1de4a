import type { Client } from '../../src/client/client';
import type { Assignment } from '../../src/client/writes';
import { elementCodec, isText } from '../../src/protocol/elements';
import { McxError } from '../../src/protocol/errors';
import type { ParameterInfo } from '../../src/protocol/messages';
import type { WriteRequest, WriteTarget } from './api';
import { revisionOf } from './watchers';

/** Elements stay text, for the encoder to judge: JSON.parse would round a 64-bit integer. "1,5" is no list. */
function elementsIn(text: string): string[] | undefined {
  return /^\[(.*)\]$/s
    .exec(text.trim())?.[1]
    ?.split(',')
    .map((element) => element.trim());
}

function valueFrom(text: string, { dataType }: ParameterInfo): unknown {
  if (isText(dataType)) return text;
  if (elementCodec(dataType)) return elementsIn(text) ?? text;
  const hex = text.replace(/\s/g, '');
  return /^([0-9a-f]{2})+$/i.test(hex) ? Buffer.from(hex, 'hex') : text;
}

/** The others may have changed on the controller since they were shown. */
function editedElements(path: string, shown: readonly string[], text: string): Assignment[] {
  const entered = elementsIn(text);
  if (entered?.length !== shown.length)
    throw new McxError('INVALID_VALUE', `Keep all ${shown.length} elements in the list. Nothing was sent.`);
  const edited = entered.flatMap((element, index): Assignment[] =>
    element === shown[index] ? [] : [[`${path}[${index}]`, element]],
  );
  if (edited.length === 0) throw new McxError('INVALID_VALUE', 'No element was changed, so nothing was sent.');
  return edited;
}

function requireTarget({ options: { dialer } }: Client, confirmed: WriteTarget): void {
  if (dialer.name === confirmed.name && dialer.controller === confirmed.controller) return;
  throw new McxError(
    'NOT_WRITABLE',
    `The connection has changed since this was opened, and now leads to ${dialer.name}. Nothing was sent.`,
  );
}

export async function write(
  client: Client,
  { action, target, path, revision, text, shown = '' }: WriteRequest,
): Promise<null> {
  await client.withTree((tree) => {
    // In the same turn as the write, so that no redirection can come between them.
    requireTarget(client, target);
    if (revision !== undefined && revision !== revisionOf(tree))
      throw new McxError('NOT_WRITABLE', 'The tags may have changed since this was opened. Nothing was sent.');
    if (action === 'release') return client.release([path]);
    const { info } = tree.leaf(path);
    const listShown = action === 'set' && elementCodec(info.dataType) ? elementsIn(shown) : undefined;
    return client[action](listShown ? editedElements(path, listShown, text) : [[path, valueFrom(text, info)]]);
  });
  return null;
}
