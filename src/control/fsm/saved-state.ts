import * as z from 'zod';
import { MAX_QUEUED_EVENTS, newEvent, saveEvent } from '../../fsm/event-queues';
import { ERROR_LEVELS } from '../../fsm/types';
import { isRecord, own } from '../../support/collections';
import { quote } from '../../support/text';
import type { Runner } from './runner';

const FORMAT = 1;
/** After a longer break, an event that never had its turn is a command that nobody expects any more. */
const MAX_BREAK_MS = 5000;

const savedSchema = z.object({
  format: z.literal(FORMAT),
  /** Unix milliseconds. */
  savedAt: z.number(),
  state: z.string(),
  elapsedMs: z.number(),
  timeoutFired: z.boolean(),
  variables: z.record(z.string(), z.unknown()),
  /** What the definition started each variable at. */
  startingValues: z.record(z.string(), z.unknown()).optional(),
  /** The address or the simulator that it ran on. */
  controller: z.string().optional(),
  /** The data of `writeFailed` events that were still to come. */
  failedWrites: z.array(z.record(z.string(), z.unknown())).max(MAX_QUEUED_EVENTS).optional(),
  events: z
    .array(
      z.object({
        name: z.string(),
        data: z.unknown().optional(),
        priority: z.enum(['low', 'high']),
        timeoutMs: z.number().optional(),
        onTimeout: z.string().optional(),
        elapsedMs: z.number().optional(),
        progress: z.unknown().optional(),
      }),
    )
    .max(4 * MAX_QUEUED_EVENTS),
  errors: z.array(z.object({ level: z.enum(ERROR_LEVELS), code: z.number(), message: z.string() })),
});

export type SavedState = z.infer<typeof savedSchema>;

export interface Occasion {
  /** Unix milliseconds. */
  now: number;
  controller: string;
}

/** An event's data comes from a message, and may be something that no store can keep. */
function storableData(data: unknown): unknown {
  try {
    return JSON.parse(JSON.stringify(data));
  } catch {
    return undefined;
  }
}

export function saveState({ machine, options }: Runner, { now, controller }: Occasion): SavedState {
  const { chart, mail, evaluator, definition } = machine;
  const time = options.clock.now();
  const { enteredAt = time, timeoutFired = false } = chart.stays.at(-1) ?? {};
  const waiting = [...mail.errors, ...mail.news, ...mail.internal, ...mail.external].filter(
    ({ name }) => name !== 'writeFailed',
  );
  const events = [...waiting.map((event) => saveEvent(event, 'high', time)), ...mail.queues.save(time)];
  return {
    format: FORMAT,
    savedAt: now,
    controller,
    state: chart.leaf,
    elapsedMs: time - enteredAt,
    timeoutFired,
    errors: [...mail.listed],
    failedWrites: mail.news.flatMap(({ name, data }) => (name === 'writeFailed' && isRecord(data) ? [data] : [])),
    events: events.map((event) => ({ ...event, data: storableData(event.data) })),
    variables: Object.fromEntries(evaluator.variables),
    startingValues: Object.fromEntries(definition.variables),
  };
}

/** Puts the machine in its saved state, and names the events that it drops; or says why it has to start afresh. */
export function restoreState(
  saved: unknown,
  { machine, options }: Runner,
  { now, controller }: Occasion,
): string[] | string {
  const { definition, chart, mail } = machine;
  const { variables } = machine.evaluator;
  const { data } = savedSchema.safeParse(saved);
  if (!data) {
    const newer = isRecord(saved) && typeof saved.format === 'number' && saved.format > FORMAT;
    return newer ? 'The saved state comes from a newer version of this package' : 'The saved state is damaged';
  }
  const states = [data.state, ...data.events.flatMap(({ onTimeout }) => onTimeout ?? [])];
  const gone = states.find((state) => !definition.states.has(state));
  if (gone !== undefined) return `The state ${quote(gone)} is no longer in the definition`;
  // The other controller never got the writes that led to this state.
  if ((data.controller ?? controller) !== controller) return 'The connection now leads to another controller';
  const edited = (name: string): boolean =>
    data.startingValues !== undefined &&
    JSON.stringify(own(data.startingValues, name)) !== JSON.stringify(definition.variables.get(name));
  for (const [name, value] of Object.entries(data.variables))
    if (variables.has(name) && !edited(name)) variables.set(name, value);
  const kept = ({ elapsedMs }: { elapsedMs?: number }): boolean =>
    elapsedMs !== undefined || Math.abs(now - data.savedAt) <= MAX_BREAK_MS;
  const time = options.clock.now();
  machine.occupy('', chart.top, time);
  for (const name of chart.pathTo(data.state))
    machine.occupy(name, chart.stateOf(name), time - data.elapsedMs).timeoutFired = data.timeoutFired;
  mail.listed = data.errors;
  mail.queues.restore(data.events.filter(kept), time);
  for (const failure of data.failedWrites ?? []) mail.add('news', newEvent('writeFailed', failure));
  return data.events.filter((event) => !kept(event)).map(({ name }) => name);
}
