import type { PathEntry } from '../api';
import { t } from './red';

export const NOT_NUMERIC = ['STRING', 'CHAR', 'BYTES', 'USER_TYPE'];
export const isBranch = (entry: PathEntry): boolean => entry.dataType === 'BRANCH';
export const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

/** "DOUBLE[6] · rad · writable" */
export function summaryOf(entry: PathEntry): string {
  if (isBranch(entry)) return t('paths.branch');
  const shape = entry.length === 1 ? entry.dataType : `${entry.dataType}[${entry.length}]`;
  return [shape, entry.unit, t(entry.writable ? 'paths.writable' : 'paths.output')].filter(Boolean).join(' · ');
}
