import { readRules, type RuleGroup, type SystemMode } from '../links/rules';
import type { Diagnostic } from '../support/json-document';
import { quote } from '../support/text';
import { MemoryBudget } from './memory-budget';
import { readPackage } from './package';
import type { Service } from './services';
import { readSnapshot, type SnapshotParameter } from './snapshot';
import { readUserParameters, type UserParameter } from './user-parameters';

export interface SetupSources {
  /** The folder of a config package. */
  package?: string;
  /** A snapshot file. */
  snapshot?: string;
  /** The text of a parameters.json, added to the package's. */
  parameters?: string;
  /** The text of a linking.json, added to the package's. */
  linking?: string;
  /** By default the package's, else Simulation. */
  mode?: SystemMode;
}

/** All that a simulator is made from, as plain data. */
export interface Setup {
  mode: SystemMode;
  cycleTimes: ReadonlyMap<string, number>;
  packageWantsLogin: boolean;
  /** Undefined where there is none, which is not the same as an empty one. */
  snapshot: readonly SnapshotParameter[] | undefined;
  /** The services' own parameters are among them. */
  parameters: readonly UserParameter[];
  services: readonly Service[];
  groups: readonly RuleGroup[];
  diagnostics: readonly Diagnostic[];
  bearableFaults: readonly Diagnostic[];
}

export function readSetup(sources: SetupSources): Setup {
  const budget = new MemoryBudget();
  const config = sources.package ? readPackage(sources.package, budget) : undefined;
  const inline = sources.parameters?.trim() ? readUserParameters(sources.parameters, 'parameters') : undefined;
  const rules = sources.linking?.trim() ? readRules(sources.linking, 'linking') : undefined;
  const diagnostics = [config, inline, rules].flatMap((each) => each?.diagnostics ?? []);

  const packaged = new Set(config?.parameters.map(({ info }) => info.path));
  const twice = inline?.parameters.find(({ info }) => packaged.has(info.path));
  if (twice) diagnostics.push(twice.diagnose('error', `${quote(twice.info.path)} is declared in the package too.`));
  const services = config?.services ?? [];
  return {
    mode: sources.mode ?? config?.mode ?? 'Simulation',
    cycleTimes: config?.cycleTimes ?? new Map(),
    packageWantsLogin: config?.wantsLogin ?? false,
    snapshot: sources.snapshot ? readSnapshot(sources.snapshot, diagnostics, budget) : undefined,
    parameters: [config, inline, ...services].flatMap((each) => each?.parameters ?? []),
    services,
    groups: [...(config?.groups ?? []), ...(rules?.groups ?? [])],
    diagnostics,
    bearableFaults: config?.bearableFaults ?? [],
  };
}
