import { runCleanups } from '../../support/cleanup';
import { overview } from './overview';
import { tasks } from './tasks';
import { tutorial } from './tutorial';

const sets = { overview, tasks, tutorial };

/** Writes docs/pictures: the sets that are named, or all. */
export async function photographManual(names) {
  for (const name of names.length > 0 ? names : Object.keys(sets)) await sets[name]().finally(runCleanups);
}
