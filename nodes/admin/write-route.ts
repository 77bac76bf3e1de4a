import type { Client } from '../../src/client/client';
import { elementCodec, isText } from '../../src/protocol/elements';
import type { ParameterInfo } from '../../src/protocol/messages';
import type { Routes } from './api';

/** Elements stay text, for the encoder to judge: JSON.parse would round a 64-bit integer. "1,5" is no list. */
function valueFrom(text: string, { dataType }: ParameterInfo): unknown {
  if (isText(dataType)) return text;
  const listed = /^\[(.*)\]$/s.exec(text.trim())?.[1];
  if (elementCodec(dataType)) return listed?.split(',') ?? text;
  const hex = text.replace(/\s/g, '');
  return /^([0-9a-f]{2})+$/i.test(hex) ? Buffer.from(hex, 'hex') : text;
}

export async function write(client: Client, { action, path, text }: Routes['write']['in']): Promise<null> {
  await client.withTree((tree) =>
    action === 'release' ? client.release([path]) : client[action]([[path, valueFrom(text, tree.leaf(path).info)]]),
  );
  return null;
}
