/** A write that reached the controller's socket just before the link was given up may be read a moment after. */
const TOLERANCE_MS = 250;
const FORGET_AFTER_MS = 20_000;
const FAILURES = { OUTCOME_UNKNOWN: 'unknownWrites', BUSY: 'busyWrites' };

/** Follows every message and every write of a chaos run, and lists the invariants that were broken. */
export class Ledger {
  broken: string[] = [];
  counts = { messages: 0, acceptedWrites: 0, unknownWrites: 0, busyWrites: 0, refusedWrites: 0, values: 0 };
  open = new Map();
  lastApplied = 0;

  constructor(readonly clock) {}

  issue(kind) {
    const ticket = ++this.counts.messages;
    this.open.set(ticket, { kind, issued: this.clock.now() });
    return ticket;
  }

  settled(ticket, error) {
    const entry = this.open.get(ticket);
    if (!entry || entry.settled !== undefined) return void this.broken.push(`message ${ticket} settled twice`);
    Object.assign(entry, {
      settled: this.clock.now(),
      code: error?.code,
      linkEnded: error && !/no reply came/.test(error.message),
    });
    if (entry.kind !== 'set') return;
    this.counts[error ? (FAILURES[error.code] ?? 'refusedWrites') : 'acceptedWrites']++;
  }

  arrived(ticket) {
    const entry = this.open.get(ticket);
    if (!entry || (entry.linkEnded && this.clock.now() > entry.settled + TOLERANCE_MS)) {
      this.broken.push(`write ${ticket} arrived after an outage`);
    } else if (entry.arrived) this.broken.push(`write ${ticket} arrived twice`);
    else entry.arrived = true;
  }

  applied(ticket) {
    if (ticket <= this.lastApplied) this.broken.push(`write ${ticket} was applied after ${this.lastApplied}`);
    this.lastApplied = ticket;
  }

  saw(values, expected) {
    this.counts.values++;
    if (JSON.stringify(values) !== JSON.stringify(expected)) this.broken.push(`decoded ${JSON.stringify(values)}`);
  }

  /** Judges the entries that are old enough and forgets them, so that the ledger itself does not grow. */
  audit(olderThanMs = FORGET_AFTER_MS) {
    for (const [ticket, { kind, issued, settled, code, arrived }] of this.open) {
      if (this.clock.now() - issued < olderThanMs) return;
      this.open.delete(ticket);
      if (settled === undefined) this.broken.push(`message ${ticket} never settled`);
      else if (kind === 'set' && !code && !arrived) this.broken.push(`write ${ticket} was accepted but never arrived`);
      else if (['NOT_CONNECTED', 'BUSY'].includes(code) && arrived)
        this.broken.push(`write ${ticket} was refused but arrived`);
    }
  }
}
