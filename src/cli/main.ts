#!/usr/bin/env node
import { messageOf } from '../support/text';
import { parseArguments, USAGE, UsageError } from './arguments';
import { check } from './check';
import { serve } from './serve';

async function main(): Promise<void> {
  const args = parseArguments(process.argv.slice(2));
  if (args.command === 'help') console.log(USAGE);
  else if (args.command === 'check') process.exitCode = check(args);
  else await serve(args);
}

main().catch((error: unknown) => {
  console.error(`mcx-sim: ${messageOf(error)}${error instanceof UsageError ? '\nSee mcx-sim --help.' : ''}`);
  process.exitCode = error instanceof UsageError ? 2 : 1;
});
