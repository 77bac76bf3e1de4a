import type { Setup } from '../config/setup';
import { planLinks, type Plan } from '../links/plan';
import { describeShape } from '../protocol/decode-value';
import { isText } from '../protocol/elements';
import type { Diagnostic } from '../support/json-document';
import { quote } from '../support/text';
import type { Application } from './application';
import { demoParameters } from './demo/demo';
import { declareServices } from './demo/services-tree';
import type { Parameter } from './parameter';
import type { ParameterStore } from './parameter-store';
import { PUBLISHER_TASK } from './task';

/** The steps that turn a setup into a tree. */

/** A snapshot comes first and wins, since it is what the controller really has. Returns the clashes with it. */
export function declareParameters(application: Application, setup: Setup, demo: boolean): Diagnostic[] {
  const { store } = application;
  for (const { info, value } of setup.snapshot ?? []) {
    if (info.dataType === 0) store.declareBranch(info);
    else store.declare(info).parameter.bytes.set(value ?? []);
  }
  const clashes = setup.parameters.flatMap((parameter) => {
    const { info } = parameter;
    const existing = store.get(info.path)?.info ?? store.declare(info).parameter.info;
    if (describeShape(existing) === describeShape(info) || (isText(existing.dataType) && isText(info.dataType)))
      return [];
    return [
      parameter.diagnose(
        'error',
        `${quote(info.path)} is ${describeShape(info)} here, and ${describeShape(existing)} in the snapshot.`,
      ),
    ];
  });
  declareServices(store, setup.services);
  for (const info of demo ? demoParameters : []) if (!store.get(info.path)) store.declare(info);
  // A snapshot's tree is left as it is.
  for (const name of setup.snapshot ? [] : [PUBLISHER_TASK, ...setup.cycleTimes.keys()])
    application.task(name).showStatistics(store);
  return clashes;
}

export function planFor(store: ParameterStore, { groups, mode }: Setup): Plan {
  if (groups.length === 0) return { links: [], presets: [], verdicts: [] };
  const side = { tree: store.tree, controller: '' };
  return planLinks(groups, { mode, source: side, destination: side });
}

/** Gives new parameters their Value from parameters.json, and then their SetParameters. */
export function applyInitialValues(
  store: ParameterStore,
  setup: Setup,
  plan: Plan,
  fresh: ReadonlySet<Parameter>,
): void {
  for (const { info, value } of setup.parameters) {
    const parameter = store.require(info.path);
    const sameShape = isText(info.dataType)
      ? isText(parameter.info.dataType)
      : describeShape(info) === describeShape(parameter.info);
    if (!value || !fresh.has(parameter) || !sameShape) continue;
    value.copy(parameter.bytes.fill(0));
  }
  for (const { destination, bytes, force } of plan.presets) {
    const parameter = store.require(destination.info.path);
    const at = (destination.range?.start ?? 0) * destination.info.dataSize;
    if (fresh.has(parameter)) parameter[force ? 'overwrite' : 'write'](bytes, at);
  }
}
