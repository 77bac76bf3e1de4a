import type { ParameterSpec } from '../../protocol/parameter-spec';
import type { Module, ModuleContext } from '../../simulator/module';
import type { ParameterHandle } from '../../simulator/parameter';
import { didYouMean, quote } from '../../support/text';
import { LIFECYCLE_HOOKS, type HookName } from './hooks';
import type { UserCode } from './user-code';

export type ScriptedModule = Module & { onMessage(module: ModuleContext, message: unknown): unknown };

/** `p.name` reads and writes a parameter. A mistyped name throws, where a plain object would give NaN for ever. */
function accessorsOf(handles: ReadonlyMap<string, ParameterHandle>): object {
  const handleOf = (name: string): ParameterHandle => {
    const handle = handles.get(name);
    if (handle) return handle;
    throw new Error(`The module has no parameter ${quote(name)}.${didYouMean(name, handles.keys())}`);
  };
  // JSON.stringify and Node-RED look for these on any object that they are given.
  const isProbe = (name: string): boolean =>
    !handles.has(name) && (name === 'toJSON' || name === 'length' || name in Object.prototype);
  const assign = (handle: ParameterHandle, value: unknown): boolean => {
    handle.value = value;
    return true;
  };
  const read = (handle: ParameterHandle): unknown => {
    const { value } = handle;
    // So that p.position[2] = 1 reaches the parameter.
    const set = (list: object, key: string | symbol, element: unknown): boolean =>
      Reflect.set(list, key, element) && assign(handle, list);
    return Array.isArray(value) ? new Proxy(value, { set }) : value;
  };
  return new Proxy(
    {},
    {
      get: (target, name): unknown =>
        typeof name === 'string' && !isProbe(name) ? read(handleOf(name)) : Reflect.get(target, name),
      has: (_target, name) => handles.has(String(name)),
      ownKeys: () => [...handles.keys()],
      getOwnPropertyDescriptor: (_target, name) =>
        handles.has(String(name))
          ? { enumerable: true, configurable: true, writable: true, value: handleOf(String(name)).value }
          : undefined,
      set: (_target, name, value) => assign(handleOf(String(name)), value),
    },
  );
}

/** One life of a module node's code, from `create` to `destroy`. */
export function scriptedModule(
  code: UserCode,
  specs: ReadonlyMap<string, ParameterSpec>,
  node: object,
): ScriptedModule {
  const handles = new Map<string, ParameterHandle>();
  const [p, state] = [accessorsOf(handles), {}];
  const call = (hook: HookName, module: ModuleContext, message?: unknown): unknown =>
    code.call(hook, [p, module.dt, module.time, state, module, node, message]);
  const hooks = LIFECYCLE_HOOKS.filter((hook) => code.has(hook)).map((hook) => [
    hook,
    (module: ModuleContext) => call(hook, module),
  ]);
  return {
    ...(Object.fromEntries(hooks) as Module),
    initPhase1(module) {
      for (const [name, spec] of specs) handles.set(name, module.addParameter(name, spec));
      return call('initPhase1', module);
    },
    onMessage: (module, message) => call('onMessage', module, message),
  };
}
