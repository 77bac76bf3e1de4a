import type { ParameterSpec } from '../../protocol/parameter-spec';
import type { Module, ModuleContext } from '../module';
import type { ParameterHandle } from '../parameter';

export type Handles<Specs> = Record<keyof Specs, ParameterHandle>;

/** A module that declares `specs`, and on each cycle calls the function that `setUp` returns. */
export function withParameters<Specs extends Record<string, ParameterSpec>>(
  type: string,
  specs: Specs,
  setUp: (parameters: Handles<Specs>, module: ModuleContext) => () => void,
): Module {
  let iterate: (() => void) | undefined;
  return {
    initPhase1(module) {
      module.setType(type);
      const handles = Object.entries(specs).map(([name, spec]) => [name, module.addParameter(name, spec)]);
      iterate = setUp(Object.fromEntries(handles) as Handles<Specs>, module);
    },
    iterateOp: () => iterate?.(),
  };
}
