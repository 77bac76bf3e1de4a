import { McxError } from '../protocol/errors';
import { infoFromSpec, type ParameterSpec } from '../protocol/parameter-spec';
import { messageOf, quote } from '../support/text';
import type { Module, ModuleContext, Submodule } from './module';
import { RemoteParameter } from './module-access';
import { Parameter } from './parameter';
import { sameShape, type ParameterStore } from './parameter-store';

export const ModuleState = {
  NOT_INITIALIZED: 0,
  PHASE_0: 1,
  PHASE0: 2,
  PHASE0_1: 3,
  PHASE1: 4,
  PHASE1_2: 5,
  PHASE2: 6,
  PHASE2_OP: 7,
  OP: 8,
  OP_PHASE2: 9,
  PHASE2_NOT_INIT: 10,
} as const;
export const ModuleError = { NO_ERROR: 0, NO_CALLBACK_DEFINED: 1, CALLBACK_FAILED: 2, WRONG_STATE: 3 } as const;
export const ModuleEvent = { EMPTY: -1, STOP: 0, START: 1, PAUSE: 2, ACK: 0xff } as const;

const MAX_DEPTH = 16;

export interface ModuleEnvironment {
  readonly store: ParameterStore;
  readonly dt: number;
  time(): number;
  /** A hook failed, and its module has stopped. */
  failed(error: McxError): void;
  /** The state of the top module changed. */
  changed?(state: number, error: number): void;
}

// What each parameter was declared to start as. A module that is deployed again keeps values whose declaration stands.
const declaredValues = new WeakMap<Parameter, Buffer>();

/** Takes one module, with its submodules, through the lifecycle, and keeps its failures from the others. */
export class ModuleHost implements ModuleContext, Submodule {
  readonly path: string;
  private state: number = ModuleState.NOT_INITIALIZED;
  private error: number = ModuleError.NO_ERROR;
  private readonly children: ModuleHost[] = [];
  private readonly owned: Parameter[] = [];
  private readonly names = new Set<string>();
  private shown: Record<'state' | 'event' | 'error' | 'type', Parameter> | undefined;

  constructor(
    readonly name: string,
    private readonly module: Module,
    private readonly environment: ModuleEnvironment,
    private readonly parent?: ModuleHost,
  ) {
    this.path = `${parent?.path ?? 'root'}/${name}`;
  }

  get dt(): number {
    return this.environment.dt;
  }

  get failed(): boolean {
    return this.error === ModuleError.CALLBACK_FAILED;
  }

  get time(): number {
    return this.environment.time();
  }

  addParameter(name: string, spec: ParameterSpec = {}): Parameter {
    this.claimName(name, 'addParameter');
    const { store } = this.environment;
    const { parameter, owned } = store.declare(infoFromSpec(`${this.path}/${name}`, spec));
    if (!owned) return parameter;
    this.owned.push(parameter);
    const before = Buffer.from(parameter.bytes);
    parameter.bytes.fill(0);
    if (spec.value !== undefined) parameter.value = spec.value;
    if (declaredValues.get(parameter)?.equals(parameter.bytes)) before.copy(parameter.bytes);
    else declaredValues.set(parameter, Buffer.from(parameter.bytes));
    return parameter;
  }

  /** A snapshot may have such a leaf in another shape. It then keeps the controller's value, and the module still runs. */
  addOptional(name: string, spec: ParameterSpec): Parameter {
    const info = infoFromSpec(`${this.path}/${name}`, spec);
    const existing = this.environment.store.get(info.path);
    if (!existing || sameShape(existing.info, info)) return this.addParameter(name, spec);
    const standIn = new Parameter(info);
    if (spec.value !== undefined) standIn.value = spec.value;
    return standIn;
  }

  createSubmodule(name: string, module: Module): Submodule {
    this.claimName(name, 'createSubmodule');
    if (this.path.split('/').length > MAX_DEPTH) throw new Error(`Submodules nest at most ${MAX_DEPTH} deep.`);
    const child = new ModuleHost(name, module, this.environment, this);
    this.children.push(child);
    return child;
  }

  createSubmodules(name: string, modules: readonly Module[]): Submodule[] {
    return modules.map((module, index) => this.createSubmodule(name + String(index + 1).padStart(2, '0'), module));
  }

  setType(name: string): void {
    if (this.shown) this.shown.type.value = name;
  }

  request(path: string): RemoteParameter {
    return new RemoteParameter(this.environment.store, path);
  }

  subscribe(path: string): RemoteParameter {
    return this.request(path);
  }

  publish(path: string): RemoteParameter {
    return this.request(path);
  }

  /** Runs `create` and `initPhase1`, after which the module's part of the tree is complete. */
  build(): void {
    this.state = ModuleState.PHASE_0;
    const created = this.guard('create', () => {
      this.shown = {
        state: this.addOptional('module_state', { type: 'int32', kind: 'output' }),
        event: this.addOptional('module_event', { type: 'int32', kind: 'input' }),
        error: this.addOptional('module_error', { type: 'int32', kind: 'output' }),
        type: this.addOptional('.type', { type: 'string', length: 128, kind: 'output', value: 'Module' }),
      };
      this.shown.event.set(ModuleEvent.EMPTY);
      return this.module.create?.(this);
    });
    this.enter(created ? ModuleState.PHASE0 : ModuleState.NOT_INITIALIZED);
    if (!this.advance('initPhase1', ModuleState.PHASE0, ModuleState.PHASE0_1, ModuleState.PHASE1)) return;
    for (const child of this.children) child.build();
  }

  initPhase2(): void {
    if (!this.advance('initPhase2', ModuleState.PHASE1, ModuleState.PHASE1_2, ModuleState.PHASE2)) return;
    for (const child of this.children) child.initPhase2();
  }

  startOp(): void {
    if (this.error === ModuleError.CALLBACK_FAILED) return;
    if (!this.advance('startOp', ModuleState.PHASE2, ModuleState.PHASE2_OP, ModuleState.OP)) return;
    for (const child of this.children) child.startOp();
  }

  stopOp(): void {
    if (this.state !== ModuleState.OP) return;
    for (const child of this.children) child.stopOp();
    this.enter(ModuleState.OP_PHASE2);
    this.call('stopOp');
    this.enter(ModuleState.PHASE2);
  }

  iterate(): boolean {
    const event = this.shown?.event.get() ?? ModuleEvent.EMPTY;
    if (event !== ModuleEvent.EMPTY) this.handleEvent(event);
    if (this.error === ModuleError.CALLBACK_FAILED) return false;
    if (this.state === ModuleState.OP) return this.call('iterateOp');
    return this.state === ModuleState.PHASE2 && this.call('iteratePreOp');
  }

  destroy(): void {
    this.stopOp();
    for (const child of this.children) child.destroy();
    if (this.state !== ModuleState.NOT_INITIALIZED) {
      this.enter(ModuleState.PHASE2_NOT_INIT);
      this.call('destroy');
    }
    this.enter(ModuleState.NOT_INITIALIZED);
    for (const parameter of this.owned) this.environment.store.abandon(parameter);
  }

  /** Runs code on the module's behalf. If it throws or returns false, the module stops. */
  guard(what: string, code: () => unknown): boolean {
    try {
      if (code() !== false) return true;
      this.fail(what, 'it returned false');
    } catch (error) {
      this.fail(what, messageOf(error));
    }
    return false;
  }

  /** The same as writing `module_event`. */
  handleEvent(event: number): void {
    this.shown?.event.set(ModuleEvent.EMPTY);
    const stopped = this.state === ModuleState.PHASE2 && this.error !== ModuleError.CALLBACK_FAILED;
    if (event === ModuleEvent.ACK) this.error = ModuleError.NO_ERROR;
    else if (event === ModuleEvent.START && stopped) this.startOp();
    else if ((event === ModuleEvent.STOP || event === ModuleEvent.PAUSE) && this.state === ModuleState.OP)
      this.stopOp();
    else if (this.error === ModuleError.NO_ERROR) this.error = ModuleError.WRONG_STATE;
    this.enter(this.state);
  }

  private call(hook: keyof Module): boolean {
    return !this.module[hook] || this.guard(hook, () => this.module[hook]?.(this));
  }

  private advance(hook: keyof Module, from: number, during: number, to: number): boolean {
    if (this.state !== from) return false;
    this.enter(during);
    const succeeded = this.call(hook);
    this.enter(succeeded ? to : from);
    return succeeded;
  }

  private fail(what: string, reason: string): void {
    this.error = ModuleError.CALLBACK_FAILED;
    this.environment.failed(new McxError('FAILED', `The module ${quote(this.path)} stopped in ${what}: ${reason}`));
    this.stopOp();
    this.enter(this.state);
  }

  private enter(state: number): void {
    this.state = state;
    this.shown?.state.set(state);
    this.shown?.error.set(this.error);
    if (!this.parent) this.environment.changed?.(state, this.error);
  }

  private claimName(name: string, caller: string): void {
    if (this.state !== ModuleState.PHASE_0 && this.state !== ModuleState.PHASE0_1) {
      throw new Error(`${caller} works only in create and initPhase1.`);
    }
    if (typeof name !== 'string' || this.names.has(name)) throw new Error(`${caller} needs a name of its own.`);
    this.names.add(name);
  }
}
