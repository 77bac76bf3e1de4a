import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { clock, startFlow } from './flow';
import { root } from './processes';

export const readExample = (name) => JSON.parse(readFileSync(join(root, 'examples', `${name}.json`), 'utf8'));

/** Runs an example as it is imported, with a probe of the same name in place of each debug node. */
export async function startExample(name, adjust = (node) => node) {
  const nodes = readExample(name).map(adjust);
  const flow = await startFlow(
    nodes.map((node) => (node.type === 'debug' ? { ...node, type: 'probe' } : node)),
    { raw: true },
  );
  await clock.advance(200);
  return {
    ...flow,
    async press(label, thenMs = 50) {
      flow.send(nodes.find((node) => node.type === 'inject' && node.name === label).id);
      await clock.advance(thenMs);
    },
  };
}
