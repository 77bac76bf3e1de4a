import type { Value } from '../protocol/elements';
import type { ParameterSpec } from '../protocol/parameter-spec';
import type { ParameterHandle } from './parameter';

/** The lifecycle hooks of a module. One that throws or returns false stops its module until it is acknowledged. */
export interface Module {
  /** Creates submodules. */
  create?(module: ModuleContext): unknown;
  /** Adds parameters. */
  initPhase1?(module: ModuleContext): unknown;
  /** The tree is complete and its values are loaded. */
  initPhase2?(module: ModuleContext): unknown;
  startOp?(module: ModuleContext): unknown;
  /** Every cycle while the module is stopped. */
  iteratePreOp?(module: ModuleContext): unknown;
  /** Every cycle while the module runs. */
  iterateOp?(module: ModuleContext): unknown;
  stopOp?(module: ModuleContext): unknown;
  destroy?(module: ModuleContext): unknown;
}

export interface Submodule {
  /** Runs one cycle. A submodule runs only when its parent calls this. False when it has failed. */
  iterate(): boolean;
}

/** What a module can do from its hooks. */
export interface ModuleContext {
  readonly name: string;
  readonly path: string;
  /** The cycle time of the module's task, in seconds. */
  readonly dt: number;
  /** Simulated seconds since the simulator started. */
  readonly time: number;
  /** In `create` and `initPhase1` only. */
  addParameter(name: string, spec?: ParameterSpec): ParameterHandle;
  /** @internal Leaves alone a parameter that is there in a shape that does not suit, and gives one outside the tree. */
  addOptional(name: string, spec: ParameterSpec): ParameterHandle;
  /** In `create` and `initPhase1` only. The submodule follows its parent's lifecycle. */
  createSubmodule(name: string, module: Module): Submodule;
  /** Names them `name01`, `name02` and so on. */
  createSubmodules(name: string, modules: readonly Module[]): Submodule[];
  /** The text of the module's `.type` leaf. */
  setType(name: string): void;
  /** Reads any parameter of the tree when asked. */
  request(path: string): { readonly value: Value };
  /** Follows any parameter of the tree. `changed` tells whether it differs from the last time `changed` was read. */
  subscribe(path: string): { readonly value: Value; readonly changed: boolean };
  /** Writes any parameter of the tree that is not an output. */
  publish(path: string): { write(value: unknown): void };
}
