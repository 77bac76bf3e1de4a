// Loads one file as Node-RED would, in a process with a small heap, and prints what came of it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSetup } from '../../src/config/setup';
import { readDefinition } from '../../src/fsm/definition/read';
import { requireValid } from '../../src/protocol/errors';
import { Simulator } from '../../src/simulator/simulator';
import { systemClock } from '../../src/support/clock';

const [folder, kind] = process.argv.slice(2);
const outcome = { parameters: 0, warnings: [] as string[], error: undefined, cpuMs: 0 };
const before = process.cpuUsage();
try {
  if (kind === 'definition.json') requireValid(readDefinition(readFileSync(join(folder, kind), 'utf8')).diagnostics);
  else {
    const simulator = new Simulator({
      clock: systemClock,
      warn: (message) => outcome.warnings.push(message),
      demo: false,
      frameFormat: 1,
      accounts: [],
      setup: readSetup(kind === 'snapshot.json' ? { snapshot: join(folder, kind) } : { package: folder }),
      stateFolder: join(folder, 'state'),
    });
    simulator.settle();
    outcome.parameters = simulator.store.tree.entries.filter(({ path }) => /\/p\d+$/.test(path)).length;
  }
} catch (error) {
  outcome.error = error.message;
}
outcome.cpuMs = process.cpuUsage(before).user / 1000;
process.stdout.write(JSON.stringify(outcome), () => process.exit());
