import type { ParameterSpec } from '../../protocol/parameter-spec';
import type { Module, ModuleContext } from '../module';
import type { ParameterHandle } from '../parameter';

export type Handles<Specs> = Record<keyof Specs, ParameterHandle>;

/** The module runs on without an `optional` parameter, if a snapshot has that path in a shape that does not suit. */
type Spec = ParameterSpec & { optional?: boolean };

interface Behaviour {
  iterate(): void;
  start?(): void;
  stop?(): void;
}

/** A module that declares `specs`, and does what `setUp` returns. A function is called on each cycle. */
export function withParameters<Specs extends Record<string, Spec>>(
  type: string,
  specs: Specs,
  setUp: (parameters: Handles<Specs>, module: ModuleContext) => Behaviour | (() => void),
): Module {
  let behaviour: Behaviour | undefined;
  return {
    initPhase1(module) {
      module.setType(type);
      const handles = Object.entries(specs).map(([name, spec]) => [
        name,
        spec.optional ? module.addOptional(name, spec) : module.addParameter(name, spec),
      ]);
      const made = setUp(Object.fromEntries(handles) as Handles<Specs>, module);
      behaviour = typeof made === 'function' ? { iterate: made } : made;
    },
    startOp: () => behaviour?.start?.(),
    iterateOp: () => behaviour?.iterate(),
    stopOp: () => behaviour?.stop?.(),
  };
}
