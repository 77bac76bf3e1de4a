import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const releasedFolder = join(__dirname, '../fixtures/released-1.0');

/** A flow that sets every property of every node, to something other than its default where it can still run. */
export const everyProperty = () =>
  JSON.parse(
    readFileSync(join(releasedFolder, 'flows.json'), 'utf8').replaceAll(
      'FIXTURES',
      releasedFolder.replaceAll('\\', '/'),
    ),
  );
