import { toMcxError } from '../protocol/errors';
import { waitAtMost } from '../support/clock';
import { Client, type ClientOptions } from './client';
import { Connection } from './connection';
import { ConnectError, type Stage } from './dial-errors';
import { untilConnected } from './until-connected';

const STAGES: readonly Stage[] = ['reach', 'tls', 'login', 'tree', 'stream'];
const FRAME_WAIT_MS = 4000;

export interface StageResult {
  stage: Stage;
  outcome: 'passed' | 'failed' | 'skipped';
  text: string;
}

export interface ProbeOptions extends ClientOptions {
  /** How the link is protected, in words. */
  security: string;
  /** Why no login may be tried. */
  loginWithheld?: string;
}

type Texts = Partial<Record<Stage, string>>;

async function awaitFrame(client: Client): Promise<string> {
  const path = [...(client.tree?.leaves.values() ?? [])].find(
    ({ dataSize, numberOfElements }) => dataSize * numberOfElements <= 64,
  )?.path;
  if (path === undefined) throw new Error('There is no parameter to try it with.');
  let outcome: Error | undefined = new Error(
    'The group was made, but no frame came. Check the second port, and that the application runs.',
  );
  const answered = new Promise<void>((resolve) => {
    const finish = (result: Error | undefined): void => {
      outcome = result;
      resolve();
    };
    client.subscribe({ paths: path, divider: 10 }, { sample: () => finish(undefined), problem: finish });
  });
  await waitAtMost(client.options.clock, FRAME_WAIT_MS, answered);
  if (outcome as Error | undefined) throw outcome;
  return 'Frames arrive.';
}

/** Fills in `passed`, and throws a ConnectError at the stage that fails. */
async function attempt(options: ProbeOptions, passed: Texts): Promise<void> {
  if (options.loginWithheld !== undefined) {
    await (await Connection.open(options, new AbortController().signal)).close();
    throw new ConnectError('login', options.loginWithheld);
  }
  const client = new Client(options);
  try {
    client.start(false);
    await untilConnected(client).catch((error: unknown) => Promise.reject(client.status.error ?? toMcxError(error)));
    passed.login = `Logged in${client.status.readOnly ? ', for reading only' : ''}.`;
    passed.tree = `${client.tree?.leaves.size ?? 0} parameters.`;
    passed.stream = await awaitFrame(client).catch((error: unknown) =>
      Promise.reject(new ConnectError('stream', toMcxError(error).message)),
    );
  } finally {
    await client.stop();
  }
}

/** Connects once, and tells how each stage went. */
export async function probeConnection(options: ProbeOptions): Promise<StageResult[]> {
  const passed: Texts = {};
  const failure = await attempt(options, passed).then(
    () => undefined,
    (error: unknown) => (error instanceof ConnectError ? error : new ConnectError('reach', toMcxError(error).message)),
  );
  const got = (stage: Stage): boolean => !failure || STAGES.indexOf(stage) < STAGES.indexOf(failure.stage);
  if (got('reach')) passed.reach = `Reached ${options.dialer.name}.`;
  if (got('tls')) passed.tls = options.security;
  if (failure?.stage === 'tree') passed.login = 'Logged in.';
  return STAGES.map((stage) => {
    if (stage === failure?.stage) return { stage, outcome: 'failed', text: failure.message };
    return { stage, outcome: passed[stage] === undefined ? 'skipped' : 'passed', text: passed[stage] ?? 'Not tried.' };
  });
}
