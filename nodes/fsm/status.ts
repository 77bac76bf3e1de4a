import type { NodeStatus } from 'node-red';
import type { Interpreter } from '../../src/fsm/definition/interpreter';
import type { StateMachine } from '../../src/fsm/machine';
import type { MachineError, Priority } from '../../src/fsm/types';
import type { Clock } from '../../src/support/clock';
import type { ControllerSignals } from './controller-signals';

export interface MachineStatus {
  state: string;
  variables: Record<string, unknown>;
  /** Until the state's timeout. */
  remainingMs: number | null;
  queued: Record<Priority, number>;
  errors: readonly MachineError[];
  stale: boolean;
  counters: StateMachine['counters'];
  /** With times in Unix milliseconds. */
  history: { from: string | null; to: string; event: string; time: number }[];
}

export function statusOf(
  { machine, variables }: Interpreter,
  { stale }: ControllerSignals,
  clock: Clock,
  started: boolean,
): MachineStatus {
  return {
    state: machine.activeState,
    variables: structuredClone(Object.fromEntries(variables)),
    remainingMs: Number.isFinite(machine.deadline) && started ? Math.max(0, machine.deadline - clock.now()) : null,
    queued: { high: machine.length('high'), low: machine.length('low') },
    errors: structuredClone(machine.errors),
    stale,
    counters: machine.counters,
    history: machine.history.map((each) => ({
      ...each,
      from: each.from ?? null,
      time: each.time - clock.now() + clock.epoch(),
    })),
  };
}

export function badgeOf({ activeState, errors }: StateMachine, { stale, missing }: ControllerSignals): NodeStatus {
  const [unknown] = missing;
  if (unknown !== undefined) return { fill: 'red', shape: 'dot', text: `${activeState} (no path for ${unknown})` };
  const fill = stale || errors.length > 0 ? 'yellow' : 'green';
  return { fill, shape: 'dot', text: activeState + (stale ? ' (signals stale)' : '') };
}
