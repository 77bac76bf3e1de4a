import { toMcxError } from '../protocol/errors';
import { Client, type ClientOptions } from './client';
import { Connection } from './connection';
import { ConnectError, type Stage } from './dial-errors';
import { measureReplyMs, measureStream, type StreamMeasures } from './probe-measures';
import type { CertificateSummary } from './trust';
import { untilConnected } from './until-connected';
import { WebSocketDialer } from './websocket-dialer';

const STAGES: readonly Stage[] = ['reach', 'tls', 'login', 'tree', 'stream'];

export interface StageResult extends Partial<StreamMeasures> {
  stage: Stage;
  outcome: 'passed' | 'failed' | 'skipped';
  text: string;
  /** On `tls`: what the controller showed, trusted or not. */
  certificate?: CertificateSummary;
  /** On `tree`: how long a read takes. */
  replyMs?: number;
}

export interface ProbeOptions extends ClientOptions {
  /** How the link is protected, in words. */
  security: string;
  /** Why no login may be tried. */
  loginWithheld?: string;
}

type Finding = Omit<StageResult, 'stage' | 'outcome'>;
type Findings = Partial<Record<Stage, Finding>>;

async function tryReading(client: Client, path: string | undefined): Promise<Finding> {
  const size = `${client.tree?.leaves.size ?? 0} parameters.`;
  if (path === undefined) return { text: size };
  return measureReplyMs(client, path).then(
    (replyMs) => ({ replyMs, text: `${size} Reply time: ${replyMs === 0 ? 'under 0.1' : replyMs} ms for a read.` }),
    (error: unknown) => ({ text: `${size} No reply time, since a read failed. ${toMcxError(error).message}` }),
  );
}

async function tryStreaming(client: Client, path: string | undefined): Promise<Finding> {
  try {
    if (path === undefined) throw new Error('There is no parameter to try it with.');
    const measures = await measureStream(client, path);
    const rate = measures.rateHz === undefined ? 'too few frames to tell' : `${measures.rateHz} Hz`;
    return { ...measures, text: `Frames arrive, in format ${measures.frameFormat}. Publisher's rate: ${rate}.` };
  } catch (error) {
    throw new ConnectError('stream', toMcxError(error).message);
  }
}

/** Fills in `passed`, and throws a ConnectError at the stage that fails. */
async function attempt(options: ProbeOptions, passed: Findings): Promise<void> {
  if (options.loginWithheld !== undefined) {
    await (await Connection.open(options, new AbortController().signal)).close();
    throw new ConnectError('login', options.loginWithheld);
  }
  const client = new Client(options);
  try {
    client.start(false);
    await untilConnected(client).catch((error: unknown) => Promise.reject(client.status.error ?? toMcxError(error)));
    passed.login = { text: `Logged in${client.status.readOnly ? ', for reading only' : ''}.` };
    const path = [...(client.tree?.leaves.values() ?? [])].find(
      ({ dataSize, numberOfElements }) => dataSize * numberOfElements <= 64,
    )?.path;
    passed.tree = await tryReading(client, path);
    passed.stream = await tryStreaming(client, path);
  } finally {
    await client.stop();
  }
}

/** Connects once, and tells how each stage went. */
export async function probeConnection(options: ProbeOptions): Promise<StageResult[]> {
  const { dialer } = options;
  const passed: Findings = {};
  const failure = await attempt(options, passed).then(
    () => undefined,
    (error: unknown) => (error instanceof ConnectError ? error : new ConnectError('reach', toMcxError(error).message)),
  );
  const got = (stage: Stage): boolean => !failure || STAGES.indexOf(stage) < STAGES.indexOf(failure.stage);
  if (got('reach')) passed.reach = { text: `Reached ${dialer.name}.` };
  if (got('tls')) passed.tls = { text: options.security };
  if (failure?.stage === 'tree') passed.login = { text: 'Logged in.' };
  return STAGES.map((stage): StageResult => {
    const certificate = stage === 'tls' && dialer instanceof WebSocketDialer ? dialer.certificate : undefined;
    if (stage === failure?.stage) return { stage, outcome: 'failed', text: failure.message, certificate };
    const finding = passed[stage];
    return finding
      ? { stage, outcome: 'passed', ...finding, certificate }
      : { stage, outcome: 'skipped', text: 'Not tried.' };
  });
}
