import { McxError } from '../protocol/errors';
import { didYouMean, quote } from '../support/text';
import { toMilliseconds } from './duration';
import type { Handler, MachineOptions, StateSpec } from './types';

export interface State {
  readonly name: string;
  readonly spec: StateSpec;
  /** Its own, and the machine's where it has none. */
  readonly handlers: ReadonlyMap<string, Handler>;
  readonly timeoutMs: number;
}

/** A machine's states, checked before it runs. */
export class StateTable {
  private readonly states = new Map<string, State>();

  constructor({ states, on = {}, initial, defaultUnit = 's' }: MachineOptions) {
    for (const [name, spec] of Object.entries(states)) {
      const handlers = new Map([...Object.entries(on), ...Object.entries(spec.on ?? {})]);
      this.states.set(name, {
        name,
        spec,
        handlers,
        timeoutMs: spec.timeout ? toMilliseconds(spec.timeout.after, defaultUnit) : Infinity,
      });
    }
    this.get(initial);
    for (const { timeout } of Object.values(states)) if (typeof timeout?.to === 'string') this.get(timeout.to);
  }

  get(name: string): State {
    const state = this.states.get(name);
    if (state) return state;
    throw new McxError(
      'INVALID_DEFINITION',
      `There is no state ${quote(name)}.${didYouMean(name, this.states.keys())}`,
    );
  }
}
