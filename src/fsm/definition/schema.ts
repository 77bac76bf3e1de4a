import * as z from 'zod';
import { closedObject } from '../../support/validate';
import { TIME_UNITS } from '../duration';
import { ERROR_LEVELS } from '../types';

export const MAX_NAME_LENGTH = 200;

const name = z
  .string()
  .min(1, 'A name cannot be empty.')
  .max(MAX_NAME_LENGTH, `A name has at most ${MAX_NAME_LENGTH} characters.`);
const identifier = z
  .string()
  .regex(/^[A-Za-z_$][\w$]*$/, 'This name is used in expressions, so it takes only letters, digits and _.');
const expression = z.string().describe('An expression over signals, variables and data.');
const duration = z.union([z.number(), z.string()]).describe('"500 ms", "90 s", "2 min", or a number in timeUnit.');
const oneOrMore = <T extends z.ZodType>(item: T): z.ZodUnion<[T, z.ZodArray<T>]> => z.union([item, z.array(item)]);

const actionSchema = closedObject({
  set: z.string().optional().describe('The signal or variable to set.'),
  send: z
    .union([z.string(), z.record(z.string(), z.unknown())])
    .optional()
    .describe('A topic, or a whole message, for output 2.'),
  raise: name.optional().describe('An internal event, which runs when this step is over.'),
  queue: name.optional().describe('An event to queue.'),
  error: z.union([z.string(), z.number()]).optional().describe('The text or the number of an error to report.'),
  value: z.unknown().optional(),
  expr: expression.optional(),
  level: z.enum(ERROR_LEVELS).optional().describe('With error; warning by default.'),
  priority: z.enum(['low', 'high']).optional().describe('With queue.'),
  timeout: duration.optional(),
  onTimeout: name.optional(),
}).meta({ id: 'action' });

const actions = oneOrMore(actionSchema).meta({ id: 'actions' });
const outcome = { do: actions.optional(), to: name.optional().describe('The next state.') };

const branchSchema = closedObject({
  if: expression.optional(),
  until: expression.optional().describe('The event repeats, with its do, until this holds.'),
  ...outcome,
  timeout: duration.optional(),
  onTimeout: name.optional().describe('The state to enter if until does not hold in time.'),
});

const handlers = z.record(name, oneOrMore(z.union([name, branchSchema]))).meta({ id: 'handlers' });

const guards = oneOrMore(closedObject({ if: expression, ...outcome })).meta({ id: 'guards' });
const element = z.union([z.number(), z.boolean(), z.string()]);
const signalValue = oneOrMore(element).meta({ id: 'signalValue' });

const signalSchema = z.union([
  z.string(),
  closedObject({
    path: z.string(),
    safe: signalValue.optional().describe('Written when no active state holds the signal, and when the machine ends.'),
  }),
]);

const stateFields = {
  description: z.string().optional(),
  hold: z.record(z.string(), signalValue).optional().describe('Values by signal, kept while the state is active.'),
  enter: actions.optional(),
  exit: actions.optional(),
  on: handlers.optional(),
  when: guards.optional().describe('Guards that need no event.'),
  after: closedObject({ time: duration, ...outcome }).optional(),
  initial: name.optional().describe('The one of its own states that is entered with it.'),
  history: z.boolean().optional().describe('Resume the last of its own states, in place of initial.'),
};

export interface StateSource extends z.infer<z.ZodObject<typeof stateFields>> {
  states?: Record<string, StateSource>;
}

const stateSchema: z.ZodType<StateSource> = closedObject({
  ...stateFields,
  states: z
    .record(
      name,
      z.lazy(() => stateSchema),
    )
    .optional()
    .describe('The states inside it.'),
}).meta({ id: 'state' });

export const definitionSchema = closedObject({
  $schema: z.string().optional(),
  version: z.literal(1).optional().describe('The format of this definition.'),
  description: z.string().optional(),
  initial: name,
  timeUnit: z.enum(TIME_UNITS).optional().describe('For times that are plain numbers; s by default.'),
  signals: z
    .record(identifier, signalSchema)
    .optional()
    .describe('Parameter paths, by the names that expressions use.'),
  variables: z.record(identifier, z.unknown()).optional(),
  states: z.record(name, stateSchema),
  on: handlers.optional(),
  when: guards.optional().describe('Interlocks, tried before the guards of any state.'),
}).meta({ title: 'mcx-fsm definition' });

export type ActionSource = z.infer<typeof actionSchema>;
export type BranchSource = z.infer<typeof branchSchema>;
export type DefinitionSource = z.infer<typeof definitionSchema>;
