import type { NodeStatus } from 'node-red';
import type { ConnectionStatus } from '../../../src/client/session';
import type { Clock, Timer } from '../../../src/support/clock';

const MIN_INTERVAL_MS = 250;
const MAX_REASON_LENGTH = 60;

/** What the editor would take for a key of a catalogue, or for a placeholder. */
const TRANSLATABLE = /^[^\s:]+:\S|^[a-z][^\s.]*\.\S+$|\$t\(|__|\{\{/;
const ZERO_WIDTH_SPACE = '\u200B';

interface Status extends NodeStatus {
  /** One of Node-RED's own words, which the text is the key of. */
  word?: string;
}

const keyOf = (word: string): string => `node-red:common.status.${word}`;
const standard = (word: string): Status => ({ word, text: keyOf(word) });
const wordOf = ({ word, text }: Status): string | undefined => (word && text === keyOf(word) ? word : undefined);

/** The editor translates a text that starts with a letter or @, so an invisible first character keeps it as it is. */
function forEditor(status: Status): NodeStatus {
  const shown = { ...status };
  delete shown.word;
  const { text = '' } = status;
  if (!wordOf(status) && /^[@a-z]/i.test(text) && TRANSLATABLE.test(text)) shown.text = ZERO_WIDTH_SPACE + text;
  return shown;
}

export function connectionBadge({ state, readOnly, error }: ConnectionStatus): Status {
  if (state === 'connected') {
    return {
      fill: 'green',
      shape: 'dot',
      ...(readOnly ? { text: 'connected (read-only login)' } : standard('connected')),
    };
  }
  if (state === 'connecting' || state === 'sessionExpired') {
    return { fill: 'yellow', shape: 'ring', ...standard('connecting') };
  }
  const words = error?.code === 'WRONG_PASSWORD' ? { text: 'wrong username or password' } : standard('disconnected');
  return { fill: 'red', shape: 'ring', ...words };
}

export function faultBadge(reason: string, lead = ''): NodeStatus {
  const short = reason.length > MAX_REASON_LENGTH ? `${reason.slice(0, MAX_REASON_LENGTH - 1)}…` : reason;
  return { fill: 'red', shape: 'dot', text: lead + short };
}

/** The note stays in front, since a failed message must not hide a machine's state. */
export function withFailure(note: NodeStatus | undefined, reason: string): NodeStatus {
  return faultBadge(reason, note?.text ? `${note.text} · failed: ` : 'failed: ');
}

/** Adds what a node works with, source first, unless all of it is real. Only a whole text is translated. */
export function withSimulators(status: Status, simulated: readonly boolean[]): Status {
  if (!simulated.includes(true)) return status;
  const ends = simulated.includes(false) ? simulated : [true];
  const text = wordOf(status) ?? status.text ?? '';
  return { ...status, text: `${text} · ${ends.map((each) => (each ? 'simulator' : 'controller')).join(' → ')}` };
}

/** A node's status. Every update goes to every open editor, so there are at most four a second; the last always shows. */
export class Badge {
  private wanted: NodeStatus | undefined;
  private shown: NodeStatus | undefined;
  private pause: Timer | undefined;
  private closed = false;

  constructor(
    private readonly display: (status: NodeStatus) => void,
    private readonly clock: Clock,
  ) {}

  show(status: Status): void {
    this.wanted = forEditor(status);
    if (!this.pause) this.update();
  }

  close(): void {
    this.closed = true;
    this.pause?.cancel();
  }

  private update(): void {
    const { wanted, shown } = this;
    this.pause = undefined;
    if (this.closed || !wanted) return;
    if (wanted.text === shown?.text && wanted.fill === shown?.fill && wanted.shape === shown?.shape) return;
    this.shown = wanted;
    this.pause = this.clock.after(MIN_INTERVAL_MS, () => this.update());
    this.display({ ...wanted });
  }
}
