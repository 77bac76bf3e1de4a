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

export const actionSchema = closedObject({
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

export const branchSchema = closedObject({
  if: expression.optional(),
  until: expression.optional().describe('The event repeats, with its do, until this holds.'),
  ...outcome,
  timeout: duration.optional(),
  onTimeout: name.optional().describe('The state to enter if until does not hold in time.'),
});

const handlers = z.record(name, oneOrMore(z.union([name, branchSchema]))).meta({ id: 'handlers' });

export const stateSchema = closedObject({
  description: z.string().optional(),
  enter: actions.optional(),
  exit: actions.optional(),
  on: handlers.optional(),
  when: oneOrMore(closedObject({ if: expression, ...outcome }))
    .optional()
    .describe('Guards that need no event.'),
  after: closedObject({ time: duration, ...outcome }).optional(),
});

export const definitionSchema = closedObject({
  $schema: z.string().optional(),
  version: z.literal(1).optional().describe('The format of this definition.'),
  description: z.string().optional(),
  initial: name,
  timeUnit: z.enum(TIME_UNITS).optional().describe('For times that are plain numbers; s by default.'),
  signals: z.record(identifier, z.string()).optional().describe('Parameter paths, by the names that expressions use.'),
  variables: z.record(identifier, z.unknown()).optional(),
  states: z.record(name, stateSchema),
  on: handlers.optional(),
}).meta({ title: 'mcx-fsm definition' });

export type ActionSource = z.infer<typeof actionSchema>;
export type BranchSource = z.infer<typeof branchSchema>;
export type StateSource = z.infer<typeof stateSchema>;
export type DefinitionSource = z.infer<typeof definitionSchema>;
