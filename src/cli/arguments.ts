import { parseArgs } from 'node:util';
import type { SetupSources } from '../config/setup';
import { UserGroup } from '../protocol/enums';
import type { FrameFormat } from '../protocol/frames';
import type { Account } from '../simulator/server/accounts';
import { MAX_LAG_MS, MAX_WORKERS } from '../simulator/server/workers';
import { keysOf } from '../support/collections';
import { messageOf, quote } from '../support/text';

export const USAGE = `Usage:
  mcx-sim [package-folder] [options]
  mcx-sim check package-folder [--snapshot FILE] [--json]

Runs a simulated Motorcortex controller, or checks a config package.

  --listen URL                 default ws://127.0.0.1:5568:5567; port 0 takes a free one
  --cert FILE                  certificate and key in one PEM file, for wss://
  --user NAME:PASSWORD:GROUP   may be repeated; administrator (3), operator (7) or monitor (15)
  --snapshot FILE              the tree and values of a controller
  --state FOLDER               where saved and persistent values are kept; without it, in memory
  --frames 0|1                 the frame format; 0 is that of older controllers
  --lag MS                     how long each request takes, up to ${MAX_LAG_MS}; default 0
  --workers N                  how many requests are served side by side, up to ${MAX_WORKERS}; default 1
  --no-demo                    leave out the standard application
  --json                       with check: print the result as JSON
  --help`;

export class UsageError extends Error {}

export interface Arguments {
  command: 'help' | 'check' | 'serve';
  sources: SetupSources;
  stateFolder?: string;
  json: boolean;
  listen: string;
  cert?: string;
  accounts: Account[];
  frameFormat: FrameFormat;
  lagMs: number;
  workers: number;
  demo: boolean;
}

/** The password may hold colons: the name ends at the first, and the group begins at the last. */
function accountOf(text: string): Account {
  const [, username, password = '', groupText = ''] = /^([^:]+):(.*):([^:]+)$/s.exec(text) ?? [];
  const named = keysOf(UserGroup).find((name) => name === groupText.toUpperCase().replace(/^ADMIN$/, 'ADMINISTRATOR'));
  const group = named ? UserGroup[named] : Number(groupText);
  if (
    username === undefined ||
    ![UserGroup.ADMINISTRATOR, UserGroup.OPERATOR, UserGroup.MONITOR].some((each) => each === group)
  ) {
    throw new UsageError(
      '--user takes name:password:group, where group is administrator (3), operator (7) or monitor (15).',
    );
  }
  return { username, password, group };
}

function wholeNumberOf(flag: string, text: string, min: number, max: number): number {
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new UsageError(`${flag} takes a whole number from ${min} to ${max}, not ${quote(text)}.`);
}

const options = {
  help: { type: 'boolean', short: 'h', default: false },
  json: { type: 'boolean', default: false },
  snapshot: { type: 'string' },
  state: { type: 'string' },
  listen: { type: 'string' },
  cert: { type: 'string' },
  user: { type: 'string', multiple: true },
  frames: { type: 'string', default: '1' },
  lag: { type: 'string', default: '0' },
  workers: { type: 'string', default: '1' },
  'no-demo': { type: 'boolean', default: false },
} as const;

function parse(args: string[]): ReturnType<typeof parseArgs<{ options: typeof options; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

export function parseArguments(args: string[]): Arguments {
  const { values, positionals } = parse(args);
  const checking = positionals[0] === 'check';
  const [folder, extra] = positionals.slice(checking ? 1 : 0);
  if (extra !== undefined)
    throw new UsageError(`There is room for one package folder, and ${quote(extra)} is a second.`);
  if (checking && !folder && !values.help) throw new UsageError('check needs a package folder.');
  if (values.frames !== '0' && values.frames !== '1')
    throw new UsageError(`--frames takes 0 or 1, not ${quote(values.frames)}.`);
  const listen = values.listen ?? `${values.cert === undefined ? 'ws' : 'wss'}://127.0.0.1:5568:5567`;
  if (values.cert !== undefined && /^ws:/i.test(listen))
    throw new UsageError('--cert needs an address that begins with wss://.');
  return {
    command: values.help ? 'help' : checking ? 'check' : 'serve',
    sources: { package: folder, snapshot: values.snapshot },
    stateFolder: values.state,
    json: values.json,
    listen,
    cert: values.cert,
    accounts: (values.user ?? []).map(accountOf),
    frameFormat: values.frames === '0' ? 0 : 1,
    lagMs: wholeNumberOf('--lag', values.lag, 0, MAX_LAG_MS),
    workers: wholeNumberOf('--workers', values.workers, 1, MAX_WORKERS),
    demo: !values['no-demo'],
  };
}
