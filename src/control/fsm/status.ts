import type { MachineError, Priority } from '../../fsm/types';
import type { Runner } from './runner';

export interface MachineStatus {
  state: string;
  /** The states around it, outermost first. */
  parents: string[];
  variables: Record<string, unknown>;
  /** Until the next timeout of a state. */
  remainingMs: number | null;
  queued: Record<Priority, number>;
  errors: readonly MachineError[];
  stale: boolean;
  holdsDropped: boolean;
  counters: Record<'states' | 'events' | 'ignored', Record<string, number>>;
  /** With times in Unix milliseconds. */
  history: { from: string | null; to: string; event: string; time: number }[];
}

export function statusOf({ machine, images, options: { clock } }: Runner): MachineStatus {
  const { chart, mail, counts, deadline } = machine;
  return {
    state: chart.leaf,
    parents: chart.parents,
    variables: structuredClone(Object.fromEntries(machine.evaluator.variables)),
    remainingMs: Number.isFinite(deadline) ? Math.max(0, deadline - clock.now()) : null,
    queued: { high: mail.queues.length('high'), low: mail.queues.length('low') },
    errors: structuredClone(mail.listed),
    stale: images.stale,
    holdsDropped: chart.stays.some(({ dropped }) => dropped),
    counters: {
      states: counts.states.toRecord(),
      events: counts.events.toRecord(),
      ignored: counts.ignored.toRecord(),
    },
    history: machine.history.toList().map((each) => ({
      ...each,
      from: each.from ?? null,
      time: each.time - clock.now() + clock.epoch(),
    })),
  };
}

/** One line, and how worrying it is. */
export function summaryOf({ machine: { chart, mail }, images }: Runner): {
  fill: 'red' | 'yellow' | 'green';
  text: string;
} {
  const [unknown] = images.missing;
  if (unknown !== undefined) return { fill: 'red', text: `${chart.leaf} (no path for ${unknown})` };
  const alert = mail.listed.some(({ level }) => level === 'emergencyStop') ? 'red' : 'yellow';
  if (chart.stays.some(({ dropped }) => dropped)) return { fill: alert, text: `${chart.leaf} (holds dropped)` };
  if (images.stale) return { fill: alert, text: `${chart.leaf} (signals stale)` };
  return { fill: mail.listed.length > 0 ? alert : 'green', text: chart.leaf };
}
