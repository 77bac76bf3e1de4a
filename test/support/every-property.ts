import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const releasedFolder = (release) => join(__dirname, `../fixtures/released-${release}`);

/** A flow that sets every property that a release added, to something other than its default where it can still run. */
export const everyProperty = (release = '1.0') =>
  JSON.parse(
    readFileSync(join(releasedFolder(release), 'flows.json'), 'utf8').replaceAll(
      'FIXTURES',
      releasedFolder(release).replaceAll('\\', '/'),
    ),
  );
