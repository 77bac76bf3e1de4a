import { isList, isRecord } from '../../../src/support/collections';
import { TAGS_BRANCH, type PathEntry } from '../api';
import { RED, t } from './red';

export const NOT_NUMERIC = ['STRING', 'CHAR', 'BYTES', 'USER_TYPE'];
export const isBranch = (entry: PathEntry): boolean => entry.dataType === 'BRANCH';
export const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

export function labelOf({ path, tag }: PathEntry): string {
  return tag ? path : path === TAGS_BRANCH ? t('tree.tags') : nameOf(path);
}

/** The path behind a tag, or '' for anything else. */
export function sourceOf({ tag }: PathEntry): string {
  return tag?.bit === undefined ? (tag?.path ?? '') : t('paths.bitOf', { bit: tag.bit, path: tag.path });
}

/** Tells the tags that the editor has for a connection, deployed or not, with or without elements. */
export function tagTestFor(connection: string): (text: string) => boolean {
  const tags = RED.nodes.node(connection)?.tags;
  const names = new Set(isList(tags) ? tags.filter(isRecord).map(({ name }) => String(name).trim()) : []);
  return (text) => text !== '' && names.has(text.replace(/\[[\d\s.]+\]$/, ''));
}

/** "DOUBLE[6] · rad · writable" */
export function summaryOf(entry: PathEntry, withSource = true): string {
  if (isBranch(entry)) return t('paths.branch');
  const shape = entry.length === 1 ? entry.dataType : `${entry.dataType}[${entry.length}]`;
  const access = entry.writable ? 'paths.writable' : entry.tag?.bit === undefined ? 'paths.output' : 'paths.readOnly';
  return [shape, entry.unit, t(access), withSource && sourceOf(entry)].filter(Boolean).join(' · ');
}
