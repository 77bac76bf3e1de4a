import * as z from 'zod';
import { MAX_QUEUED_EVENTS, newEvent, saveEvent } from '../../fsm/event-queues';
import { ERROR_LEVELS, type SavedEvent } from '../../fsm/types';
import { isRecord, own } from '../../support/collections';
import { quote } from '../../support/text';
import type { Stay } from './chart';
import type { Runner } from './runner';
import type { Progress } from './steps';

const FORMAT = 1;
/** After a longer break, an event that never had its turn is a command that nobody expects any more. */
const MAX_BREAK_MS = 5000;

/** Characters of JSON, for the data of all waiting events together. */
const MAX_EVENT_DATA = 1024 * 1024;

const stayShape = {
  state: z.string(),
  elapsedMs: z.number(),
  timeoutFired: z.boolean(),
  dropped: z.boolean().optional(),
};

const savedSchema = z.object({
  format: z.literal(FORMAT),
  /** Unix milliseconds. */
  savedAt: z.number(),
  ...stayShape,
  parents: z.array(z.object(stayShape)).optional(),
  /** Each state that has `history`, with its last child. */
  lastChildren: z.array(z.tuple([z.string(), z.string()])).optional(),
  /** The Node-RED project that it ran in. */
  project: z.string().optional(),
  /** The names of the events that there was no room for. */
  unsaved: z.array(z.string()).optional(),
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
  project: string;
}

/** Throws a RangeError as soon as it is clear that the text will not fit. A Buffer is weighed before it is spelt out. */
function jsonWithin(room: number, data: unknown): string {
  let left = room;
  const json = JSON.stringify([data], (_key, value: unknown) => {
    left -= typeof value === 'string' ? value.length : 1;
    const members: unknown[] = ArrayBuffer.isView(value)
      ? [value]
      : Object.values(isRecord(value) || Array.isArray(value) ? value : []);
    if (left < 0 || members.some((each) => ArrayBuffer.isView(each) && each.byteLength > left)) throw new RangeError();
    return value;
  });
  if (json.length > room) throw new RangeError();
  return json;
}

/** The events up to the first whose data does not fit. Those behind it go too, since they may build on it. */
function storableEvents(events: readonly SavedEvent[]): SavedEvent[] {
  const stored: SavedEvent[] = [];
  let room = MAX_EVENT_DATA;
  for (const event of events) {
    let data: unknown;
    try {
      if (event.data !== undefined) {
        const json = jsonWithin(room, event.data);
        room -= json.length;
        [data] = JSON.parse(json) as unknown[];
      }
    } catch (error) {
      // The data comes from a message, and may also be something that no store can keep.
      if (error instanceof RangeError) break;
    }
    stored.push({ ...event, data });
  }
  return stored;
}

export function saveState({ machine, options }: Runner, { now, controller, project }: Occasion): SavedState {
  const { chart, mail, evaluator, definition } = machine;
  const time = options.clock.now();
  const saveStay = ({ name, enteredAt, timeoutFired, dropped }: Stay): z.infer<z.ZodObject<typeof stayShape>> => ({
    state: name,
    elapsedMs: time - enteredAt,
    timeoutFired,
    dropped,
  });
  const waiting = [...mail.errors, ...mail.news, ...mail.internal, ...mail.external].filter(
    ({ name }) => name !== 'writeFailed',
  );
  const events = [...waiting.map((event) => saveEvent(event, 'high', time)), ...mail.queues.save(time)];
  const stored = storableEvents(events);
  return {
    format: FORMAT,
    savedAt: now,
    controller,
    project,
    ...saveStay(chart.stays.at(-1) as Stay),
    parents: chart.stays.slice(1, -1).map(saveStay),
    lastChildren: [...chart.lastChild],
    errors: [...mail.listed],
    failedWrites: mail.news.flatMap(({ name, data }) => (name === 'writeFailed' && isRecord(data) ? [data] : [])),
    events: stored,
    unsaved: events.slice(stored.length).map(({ name }) => name),
    variables: Object.fromEntries(evaluator.variables),
    startingValues: Object.fromEntries(definition.variables),
  };
}

/** Puts the machine in its saved state, and names the events that it drops; or says why it has to start afresh. */
export function restoreState(
  saved: unknown,
  { machine, options }: Runner,
  { now, controller, project }: Occasion,
): string[] | string {
  const { definition, chart, mail } = machine;
  const { variables } = machine.evaluator;
  const { data } = savedSchema.safeParse(saved);
  if (!data) {
    const newer = isRecord(saved) && typeof saved.format === 'number' && saved.format > FORMAT;
    return newer ? 'The saved state comes from a newer version of this package' : 'The saved state is damaged';
  }
  if ((data.project ?? project) !== project) return 'The saved state belongs to another project';
  const states = [data.state, ...data.events.flatMap(({ onTimeout }) => onTimeout ?? [])];
  const gone = states.find((state) => !definition.states.has(state));
  if (gone !== undefined) return `The state ${quote(gone)} is no longer in the definition`;
  if (chart.stateOf(data.state).initial !== undefined)
    return `The state ${quote(data.state)} has been given states of its own`;
  // The other controller never got the writes that led to this state.
  if ((data.controller ?? controller) !== controller) return 'The connection now leads to another controller';
  const edited = (name: string): boolean =>
    data.startingValues !== undefined &&
    JSON.stringify(own(data.startingValues, name)) !== JSON.stringify(definition.variables.get(name));
  for (const [name, value] of Object.entries(data.variables))
    if (variables.has(name) && !edited(name)) variables.set(name, value);
  const time = options.clock.now();
  machine.occupy('', chart.top, time);
  for (const name of chart.pathTo(data.state)) {
    const was = [data, ...(data.parents ?? [])].find(({ state }) => state === name);
    const stay = machine.occupy(name, chart.stateOf(name), time - (was?.elapsedMs ?? 0));
    stay.timeoutFired = was?.timeoutFired ?? false;
    stay.dropped = (was?.dropped ?? false) && stay.state.hold.size > 0;
  }
  for (const [parent, child] of data.lastChildren ?? []) {
    if (definition.states.get(child)?.parent === parent && chart.stateOf(parent).history)
      chart.lastChild.set(parent, child);
  }
  const kept = ({ elapsedMs, progress }: SavedEvent): boolean =>
    chart.isActive((progress as Progress | null | undefined)?.owner ?? '') &&
    (elapsedMs !== undefined || Math.abs(now - data.savedAt) <= MAX_BREAK_MS);
  mail.listed = data.errors;
  mail.queues.restore(data.events.filter(kept), time);
  for (const failure of data.failedWrites ?? []) mail.add('news', newEvent('writeFailed', failure));
  return [...data.events.filter((event) => !kept(event)).map(({ name }) => name), ...(data.unsaved ?? [])];
}
