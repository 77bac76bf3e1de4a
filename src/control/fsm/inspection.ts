import { inspect } from 'node:util';
import type { Expression } from '../../fsm/definition/expression';
import type { Branch } from '../../fsm/definition/model';
import { newEvent } from '../../fsm/event-queues';
import { messageOf } from '../../support/text';
import type { Stay } from './chart';
import type { Image } from './effects';
import { Evaluator } from './evaluator';
import { entriesFor, repeatedEntry } from './handlers';
import type { Steps } from './steps';

/** For each of the three lists. */
const MAX_INSPECTED = 200;
const MAX_TEXT = 300;
const QUOTED = /'(\\.|[^'\\])*'|"(\\.|[^"\\])*"/g;
const EVENT_DATA = /(?<![.\w$])(data|payload)(?![\w$])/;

/** One thing that would move a machine on. */
export interface Wait {
  kind: 'interlock' | 'when' | 'after' | 'until' | 'on';
  /** Where it is written: '' for the top level. */
  state: string;
  event?: string;
  /** The guard, or the time of an `after`, as written. */
  text?: string;
  to?: string;
  /** Left out where there is no guard, where it needs an event's data, and where there is a `problem`. */
  holds?: boolean;
  /** Why the guard cannot be decided. */
  problem?: string;
  remainingMs?: number;
}

export interface Inspection {
  waits: Wait[];
  /** One that no expression names is not `read`, and has a value only while a state holds it. */
  signals: { name: string; path: string; read: boolean; value?: string; problem?: string }[];
  variables: { name: string; value: string }[];
  /** What did not fit in the lists. */
  omitted: number;
}

const textOf = (value: unknown): string =>
  inspect(value, { breakLength: Infinity, compact: true, maxArrayLength: 32 }).slice(0, MAX_TEXT);

function waitsOf(machine: Steps, image: Image, now: number): Wait[] {
  const { chart, mail } = machine;
  // The machine's own evaluator notes the edges that it sees, and its next step would use them up.
  const evaluator = Object.assign(new Evaluator(chart, machine.evaluator.variables), { image, now });
  const verdict = (guard: Expression | undefined, stay: Stay, data?: unknown): Partial<Wait> => {
    try {
      return guard ? { text: guard.source, holds: Boolean(evaluator.evaluate(guard, stay, data)) } : {};
    } catch (error) {
      return { text: guard?.source, problem: messageOf(error) };
    }
  };
  const wait = (kind: Wait['kind'], stay: Stay, { to }: Branch, rest: Partial<Wait>): Wait => ({
    kind,
    state: stay.name,
    to,
    ...rest,
  });
  const left = (since: number, ms: number): number => Math.max(0, since + ms - now);

  const [top, ...outerFirst] = chart.stays;
  if (!top) return [];
  const stays = outerFirst.reverse();
  const waits = top.state.when.map((branch) => wait('interlock', top, branch, verdict(branch.if, top)));
  for (const stay of stays) {
    const { when, after } = stay.state;
    for (const branch of when) waits.push(wait('when', stay, branch, verdict(branch.if, stay)));
    if (after && !stay.timeoutFired)
      waits.push(wait('after', stay, after, { text: after.written, remainingMs: left(stay.enteredAt, after.ms) }));
  }
  for (const event of mail.queues.started) {
    const { name, data, startedAt = now, timeoutMs } = event;
    const entry = repeatedEntry(machine, event);
    if (!entry) continue;
    const { branch, stay } = entry;
    const remainingMs = timeoutMs === undefined ? undefined : left(startedAt, timeoutMs);
    waits.push(wait('until', stay, branch, { event: name, remainingMs, ...verdict(branch.until, stay, data) }));
  }
  for (const event of new Set([...stays, top].flatMap(({ state }) => [...state.on.keys()]))) {
    for (const { branch, stay } of entriesFor(machine, newEvent(event))) {
      const text = branch.if?.source;
      const needsData = EVENT_DATA.test(text?.replace(QUOTED, '') ?? '');
      waits.push(wait('on', stay, branch, { event, ...(needsData ? { text } : verdict(branch.if, stay)) }));
    }
  }
  return waits;
}

/** What a machine sees and waits for. Looking changes nothing in it, and asks nothing of the controller. */
export function inspectMachine(machine: Steps, image: Image, now: number): Inspection {
  const { definition, chart, evaluator } = machine;
  const holds = chart.holds();
  const waits = waitsOf(machine, image, now);
  const signals = [...definition.signals].slice(0, MAX_INSPECTED).map(([name, path]) => {
    const read = definition.readSignals.has(name);
    const lack = read ? image.lacks(name) : undefined;
    if (lack) return { name, path, read, problem: lack.message };
    const value = read ? image.read(name) : holds.get(name);
    return { name, path, read, value: value === undefined ? undefined : textOf(value) };
  });
  const sizes = [waits.length, definition.signals.size, evaluator.variables.size];
  return {
    waits: waits.slice(0, MAX_INSPECTED),
    signals,
    variables: [...evaluator.variables]
      .slice(0, MAX_INSPECTED)
      .map(([name, value]) => ({ name, value: textOf(value) })),
    omitted: sizes.reduce((sum, size) => sum + Math.max(0, size - MAX_INSPECTED), 0),
  };
}
