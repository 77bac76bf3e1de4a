import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const cleanups: (() => unknown)[] = [];

/** Runs after the current test, last first. */
export function afterTest(cleanup) {
  cleanups.push(cleanup);
}

export async function runCleanups() {
  const failures = [];
  // One that fails must not leave the processes of the others running.
  for (const cleanup of cleanups.splice(0).reverse())
    await (async () => cleanup())().catch((error) => failures.push(error));
  if (failures.length > 0) throw failures[0];
}

export function scratchFolder({ keep = false } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'mcx-test-'));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  if (keep) process.once('exit', remove);
  else afterTest(remove);
  return folder;
}

/** For a test that makes errors by the thousand: their source-mapped stack traces would take much of its time. */
export function withoutStackTraces() {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  afterTest(() => (Error.stackTraceLimit = stackTraceLimit));
}
