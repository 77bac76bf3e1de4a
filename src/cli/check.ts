import { readSetup } from '../config/setup';
import { reportOf } from '../links/report';
import { Application } from '../simulator/application';
import { declareParameters, planFor } from '../simulator/assembly';
import { demoModules } from '../simulator/demo/demo';
import type { LogicServices } from '../simulator/demo/logic';
import { Robot } from '../simulator/demo/robot';
import { ServiceWatch } from '../simulator/demo/services';
import { Publisher } from '../simulator/server/publisher';
import { errorsIn, formatDiagnostic } from '../support/json-document';
import type { Arguments } from './arguments';

const nothing = (): undefined => undefined;

/** An item at a time: as one string, the report on a large package would not fit in a small heap. */
function printJson(head: object, lists: Record<string, readonly object[]>): void {
  let pending = JSON.stringify(head, null, 2).slice(0, -2);
  for (const [name, items] of Object.entries(lists)) {
    pending += `,\n  "${name}": [`;
    for (const [index, item] of items.entries()) {
      pending += `${index > 0 ? ',' : ''}${`\n${JSON.stringify(item, null, 2)}`.replaceAll('\n', '\n    ')}`;
      if (pending.length < 65_536) continue;
      process.stdout.write(Buffer.from(pending));
      pending = '';
    }
    pending += items.length > 0 ? '\n  ]' : ']';
  }
  console.log(`${pending}\n}`);
}

/** Checks a package without running it. Returns the exit code. */
export function check({ sources, demo: demoWanted, json }: Arguments): number {
  const setup = readSetup(sources);
  const application = new Application({ cycleTimes: setup.cycleTimes, publisher: new Publisher(1), epochUs: 0 });
  // A snapshot is the whole truth about a controller, and the standard application must not fill its gaps.
  const demo = demoWanted && !setup.snapshot;
  const clashes = declareParameters(application, setup, demo);
  const services: LogicServices = {
    watchServices: (machine) => new ServiceWatch(setup.services, application.store, machine),
    unixMicroseconds: () => 0,
    saveConfiguration: nothing,
    started: nothing,
  };
  const robot = new Robot(() => application.store, nothing);
  for (const entry of demo ? demoModules(services, robot, nothing) : []) application.build(entry);

  const { verdicts } = planFor(application.store, setup);
  // Without a snapshot, a missing path may well exist in the controller's compiled application.
  const faults = verdicts.flatMap(({ rule, error }) =>
    error
      ? [rule.diagnose(error.code === 'WRONG_PARAMETER_PATH' && !setup.snapshot ? 'warning' : 'error', error.message)]
      : [],
  );
  const otherMode = setup.mode === 'Simulation' ? 'Production' : 'Simulation';
  const otherFaults = planFor(application.store, { ...setup, mode: otherMode }).verdicts.flatMap(
    ({ rule, error }, index) =>
      error && !verdicts[index]?.error ? [rule.diagnose('warning', `In ${otherMode} mode: ${error.message}`)] : [],
  );
  const diagnostics = [...setup.diagnostics, ...setup.bearableFaults, ...clashes, ...faults, ...otherFaults];
  const errors = errorsIn(diagnostics).length;
  const { active, skipped } = reportOf(verdicts);
  const parameters = setup.parameters.length;

  if (json) printJson({ ok: errors === 0, mode: setup.mode, parameters }, { active, skipped, diagnostics });
  else {
    for (const diagnostic of diagnostics) console.log(`${diagnostic.severity}: ${formatDiagnostic(diagnostic)}`);
    const rules = `${active.length} rules active, ${skipped.length} skipped`;
    console.log(
      `${setup.mode} mode, ${parameters} user parameters, ${rules}; ${errors} errors, ${diagnostics.length - errors} warnings`,
    );
  }
  return errors === 0 ? 0 : 1;
}
