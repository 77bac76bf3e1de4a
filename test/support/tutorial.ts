import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './processes';

/** The first sample of docs/tutorial.md with these words after its opening fence. */
export const tutorialSample = (kind) =>
  readFileSync(join(root, 'docs/tutorial.md'), 'utf8').split(`\`\`\`${kind}\n`)[1].split('```')[0];
