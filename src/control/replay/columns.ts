import { McxError } from '../../protocol/errors';
import { MAX_SUGGESTIONS, TaggedTree } from '../../protocol/tagged-tree';
import type { TagTable } from '../../protocol/tags';
import { matchesGlob, type ParameterTree, type Target } from '../../protocol/tree';
import { fold, messageOf, quote } from '../../support/text';
import type { Recording } from './recording';

export interface Columns {
  readonly time: { index: number; unitUs: number };
  readonly played: readonly { index: number; target: Target }[];
}

export interface ColumnOptions {
  /** Of each connection that leads to the simulator. */
  readonly tags: readonly TagTable[];
  /** Names or patterns of columns that are not played. */
  readonly skip: readonly string[];
}

const meaningOf = ({ info, range, tag }: Target): string =>
  JSON.stringify([info.path, range, tag?.bit, tag?.scale ?? 1, tag?.offset ?? 0]);

function targetOf(name: string, tree: ParameterTree, tagged: readonly TaggedTree[], suggest: boolean): Target {
  const [target, ...others] = tagged.flatMap((each) => each.find(name) ?? []);
  if (!target) return (tagged[0] ?? tree).leaf(name, suggest);
  if (others.some((other) => meaningOf(other) !== meaningOf(target)))
    throw new Error(`The simulator's connections differ on the tag ${quote(name)}.`);
  return target;
}

/** Our rows have `timestamp` in ms, and the DataLogger's files `time` in seconds. */
function timeColumnOf(recording: Recording): Columns['time'] {
  const names = recording.columns.map(fold);
  if (names.includes('timestamp')) return { index: names.indexOf('timestamp'), unitUs: 1000 };
  if (names.includes('time')) return { index: names.indexOf('time'), unitUs: 1_000_000 };
  throw recording.refusal('there is no column "timestamp" (ms) or "time" (s).');
}

/** Finds each column's parameter, or names those that have none. */
export function resolveColumns(recording: Recording, tree: ParameterTree, { tags, skip }: ColumnOptions): Columns {
  const time = timeColumnOf(recording);
  const tagged = tags.map((table) => new TaggedTree(tree, table));
  const played: Columns['played'][number][] = [];
  const problems: string[] = [];
  const seen = new Set<string>();
  for (const [index, name] of recording.columns.entries()) {
    const whole = name.replace(/\[[\d.]+\]$/, '');
    if (name === '' || skip.some((pattern) => pattern === whole || matchesGlob(pattern, name))) continue;
    if (seen.has(name)) throw recording.refusal(`two columns are named ${quote(name)}.`);
    seen.add(name);
    try {
      if (index !== time.index)
        played.push({ index, target: targetOf(name, tree, tagged, problems.length < MAX_SUGGESTIONS) });
    } catch (error) {
      problems.push(messageOf(error));
    }
  }
  if (problems.length > 0) {
    const more = problems.length > MAX_SUGGESTIONS ? ` And ${problems.length - MAX_SUGGESTIONS} more.` : '';
    const listed = problems.slice(0, MAX_SUGGESTIONS).join(' ');
    const { message } = recording.refusal(`${listed}${more} Add what is missing to the simulator, or skip the column.`);
    throw new McxError('WRONG_PARAMETER_PATH', message);
  }
  if (played.length === 0) throw recording.refusal('there is no column to play.');
  return { time, played };
}
