import { createHash } from 'node:crypto';
import { McxError } from '../../protocol/errors';
import { describe } from '../../support/text';

const MAX_NAME_LENGTH = 10_000;
const MAX_STEM_LENGTH = 60;
const PLAIN = /^[a-z0-9][a-z0-9_-]*$/;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/;

/** A product's number will do. Spellings that differ only in Unicode form look alike, so they are one name. */
export function recipeName(given: unknown): string {
  const name = typeof given === 'number' && Number.isFinite(given) ? String(given) : given;
  if (typeof name === 'string' && name.trim() !== '' && name.length <= MAX_NAME_LENGTH) return name.normalize();
  throw new McxError(
    'INVALID_VALUE',
    `A recipe's name must be text of 1 to ${MAX_NAME_LENGTH} characters, not ${describe(given)}. Set one in the node, or in msg.topic.`,
  );
}

/** Short lower-case ASCII, so that a folder means the same on every file system. A hash keeps other names apart. */
export function fileNameOf(name: string): string {
  if (PLAIN.test(name) && name.length <= MAX_STEM_LENGTH && !WINDOWS_DEVICE.test(name)) return `${name}.json`;
  const letters = name.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  const stem = (letters.match(/[a-z0-9]+/g) ?? ['recipe']).join('-').slice(0, MAX_STEM_LENGTH);
  return `${stem}+${createHash('sha256').update(name, 'utf16le').digest('hex').slice(0, 12)}.json`;
}
