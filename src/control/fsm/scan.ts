import type { Branch } from '../../fsm/definition/model';
import { newEvent } from '../../fsm/event-queues';
import { MAX_CHAIN } from '../../fsm/stepper';
import type { MachineEvent } from '../../fsm/types';
import { McxError } from '../../protocol/errors';
import { quote } from '../../support/text';
import type { Stay } from './chart';
import type { Effects, Image } from './effects';
import { offer, onlyActs } from './handlers';
import { Steps, type Progress } from './steps';

/** Writes may end this many scans in a row short of an event or a state's guards. In the next, those go first. */
const MAX_SCANS_CUT_SHORT = 3;

const [INIT, WHEN, AFTER] = [newEvent('init'), newEvent('when'), newEvent('after')];

const isWriteFailure = ({ name }: MachineEvent): boolean => name === 'writeFailed';

const deadlineOf = ({ state, enteredAt, timeoutFired }: Stay): number =>
  state.after && !timeoutFired ? enteredAt + state.after.ms : Infinity;

/** A machine that is run by scans. It does no I/O and keeps no timer: images and the time come in, and effects go out. */
export class Scanner extends Steps {
  /** Set for each cycle. A `when` with no `to` and the queue have one turn in each, however many scans that takes. */
  cycleDue = false;
  private queueDue = false;
  private readonly cutShort = { events: 0, queue: 0, byNews: 0 };
  private chain = 0;
  private ranAway = false;
  private didNothing = false;

  get started(): boolean {
    return this.chart.stays.length > 0;
  }

  /** The last scan was a whole cycle that did nothing and did not ask the time. On the same values, so will the next. */
  get idle(): boolean {
    return this.didNothing && !this.evaluator.timed;
  }

  /** When the next timeout of a state is due. */
  get deadline(): number {
    return this.chart.stays.reduce((first, stay) => Math.min(first, deadlineOf(stay)), Infinity);
  }

  /** A `when` with no `to` has its next turn once all that followed from the last is over. */
  private get mayAct(): boolean {
    return this.cycleDue && !this.queueDue && this.mail.internal.length === 0;
  }

  /** Enters the initial state. Every signal that has a safe value takes that, unless the state holds it. */
  start(image: Image, now: number): Effects {
    return this.on(image, now, () => {
      const top = this.occupy('', this.chart.top, now);
      this.evaluator.feed(top, 'look');
      this.transit(top, this.definition.initial, [], INIT, [...this.definition.safe.keys()]);
      if (this.effects.writes.length === 0) this.stepOn(true);
    });
  }

  scan(image: Image, now: number): Effects {
    return this.on(image, now, () => {
      this.didNothing = this.mayAct && this.mail.empty && now < this.deadline;
      this.stepOn(false);
      // Or failures could pile up faster than they are handled.
      if (this.mail.news.some(isWriteFailure)) for (const write of this.effects.writes) write.quiet = true;
    });
  }

  /** For errors, which wait for neither a reply nor a new image. */
  scanErrors(image: Image, now: number): Effects {
    return this.on(image, now, () => {
      while (this.mail.errors.length > 0 && this.mayGoOn()) this.handle(this.mail.errors.shift() as MachineEvent);
    });
  }

  /** Latches the edges of a frame, whether or not a scan uses it. */
  observe(frame: Image, now: number): void {
    [this.evaluator.image, this.evaluator.now] = [frame, now];
    for (const stay of this.chart.stays) this.evaluator.feed(stay, 'frame');
  }

  /** The writes and messages of the active states' exits, for a machine that is being given up. */
  leave(image: Image, now: number): Effects {
    return this.on(image, now, () => {
      for (const stay of this.chart.stays.toReversed()) {
        const outward = stay.state.exit.filter(({ kind }) => kind === 'write' || kind === 'send');
        this.run(outward, stay, INIT);
      }
    });
  }

  /** No state holds anything until it is entered again. Tells whether one did. */
  dropHolds(): boolean {
    const held = this.chart.holds().size > 0;
    for (const stay of this.chart.stays) stay.dropped = stay.state.hold.size > 0;
    return held;
  }

  private on(image: Image, now: number, work: () => void): Effects {
    const { evaluator } = this;
    evaluator.image = image;
    evaluator.now = now;
    evaluator.timed = this.didNothing = false;
    if (this.mail.internal.length === 0) this.chain = 0;
    for (const stay of this.chart.stays) evaluator.feed(stay, 'look');
    this.effects = { writes: [], reports: [] };
    work();
    return this.effects;
  }

  /** Takes the most urgent step, again and again, until one writes or none is left. */
  private stepOn(justEntered: boolean): void {
    const { mail, chart, cutShort } = this;
    const { writes } = this.effects;
    this.queueDue &&= mail.queues.head !== undefined || this.evaluator.now >= this.deadline;
    cutShort.queue = this.queueDue && mail.queues.head ? cutShort.queue + 1 : 0;
    cutShort.events = mail.external.length > 0 ? cutShort.events + 1 : 0;
    cutShort.byNews = mail.news.length > 0 ? (cutShort.byNews % (2 * MAX_SCANS_CUT_SHORT)) + 1 : 0;
    for (const stay of chart.stays) stay.unreached++;
    // States may answer each failed write with another, so news that does not end takes turns with all else.
    let newsLast = cutShort.byNews > MAX_SCANS_CUT_SHORT;
    let guardsFirst = (chart.stays[0] as Stay).unreached > MAX_SCANS_CUT_SHORT;
    let guards: 'due' | 'last' | 'tried' = justEntered ? 'due' : 'last';
    let timedOut = false;
    let writer: Stay | undefined;

    while (this.mayGoOn()) {
      const leaf = chart.stays[chart.stays.length - 1];
      const eventsFirst = cutShort.events > MAX_SCANS_CUT_SHORT && mail.internal.length === 0;
      if (mail.errors.length > 0) this.handle(mail.errors.shift() as MachineEvent);
      else if (writes.length > 0) {
        // Events that only write, such as a slider's, share one batch.
        const next = leaf === writer && mail.news.length + mail.internal.length === 0 && mail.external[0];
        if (!next || !onlyActs(this, next)) return;
        this.handleExternal();
      } else if (mail.news.length > 0 && !newsLast) this.handle(mail.news.shift() as MachineEvent);
      else if (!guardsFirst && cutShort.queue > MAX_SCANS_CUT_SHORT) this.serveQueue();
      else if (guards !== 'due' && !guardsFirst && mail.internal.length > 0) {
        this.handle(mail.internal.shift() as MachineEvent);
      } else if ((guards !== 'due' || eventsFirst) && !guardsFirst && mail.external.length > 0) {
        writer = leaf;
        this.handleExternal();
      } else if (guards !== 'tried' || this.mayAct) {
        guards = this.tryGuards() ? 'due' : 'tried';
        continue;
      } else if (!timedOut && this.evaluator.now >= this.deadline) {
        timedOut = true;
        // The one that was due first, or a child that keeps timing out would outlast its parent's time.
        const { deadline } = this;
        this.timeOut(chart.stays.findLast((stay) => deadlineOf(stay) === deadline) as Stay);
      } else if (this.queueDue) {
        if (!this.serveQueue()) continue;
      } else if (guardsFirst || newsLast) {
        guardsFirst = newsLast = false;
        continue;
      } else return;
      guards = 'due';
    }
  }

  private handleExternal(): void {
    this.chain = this.cutShort.events = 0;
    this.handle(this.mail.external.shift() as MachineEvent);
  }

  private handle(event: MachineEvent): void {
    const { chart, effects } = this;
    const [leaf, before] = [chart.leaf, effects.writes.length];
    this.chain++;
    this.ranAway = false;
    try {
      if (offer(this, event)) this.mail.queues.add(event, 'low');
    } catch (error) {
      this.fail(error);
    }
    this.evaluator.useEdges();
    if (!isWriteFailure(event) || chart.leaf !== leaf) return;
    for (const write of effects.writes.slice(before)) write.quiet = true;
  }

  /** The interlocks, and then each state's `when`, innermost first. Tells whether one did something. */
  private tryGuards(): boolean {
    const { chart, evaluator, mail } = this;
    const { stays } = chart;
    const acting = this.mayAct;
    const actors: [Branch, Stay][] = [];
    let leaver: [Branch, Stay] | undefined;
    let overdue: Stay | undefined;
    let blocked = this.ranAway;
    if (acting) [this.cycleDue, this.queueDue, this.chain] = [false, true, 0];

    for (let turn = 0; turn < stays.length && !overdue; turn++) {
      const stay = stays[turn === 0 ? 0 : stays.length - turn] as Stay;
      // Children that leave in every scan must not keep their parent from its guards and its timeout.
      if (leaver && (leaver[1] === stays[0] || stay.unreached <= MAX_SCANS_CUT_SHORT)) continue;
      for (const branch of blocked ? [] : stay.state.when) {
        const holds = this.decide(branch.if, stay, undefined, true);
        if (holds === false) continue;
        // The interlocks head every list, so one that cannot be decided stops them all.
        if (holds === undefined) blocked = turn === 0;
        else if (branch.to === undefined) actors.push([branch, stay]);
        else if (turn > 0 || !chart.isActive(branch.to)) leaver = [branch, stay];
        break;
      }
      if (acting || turn === 0 || actors.at(-1)?.[1] !== stay) stay.unreached = 0;
      if (leaver && leaver[1] !== stay && evaluator.now >= deadlineOf(stay)) [leaver, overdue] = [undefined, stay];
    }

    // Between cycles an edge is used only to leave, and then every entry may act on it. Else it waits for the cycle.
    const acts = acting || (leaver !== undefined && evaluator.seen.size > 0);
    if (!acts) evaluator.seen.clear();
    const taken = [...(acts ? actors : []), ...(leaver ? [leaver] : [])];
    for (const [branch, stay] of taken) if (mail.errors.length === 0) this.take(branch, stay, WHEN);
    if (taken.length > 0) this.chain++;
    if (taken.length > 0 || evaluator.seen.size > 0) this.didNothing = false;
    if (evaluator.useEdges()) [this.cycleDue, this.chain] = [true, 0];
    if (overdue && mail.errors.length === 0) this.timeOut(overdue);
    return taken.length > 0 || overdue !== undefined;
  }

  private timeOut(stay: Stay): void {
    stay.timeoutFired = true;
    this.queueDue &&= this.mail.queues.head !== undefined;
    this.ranAway = false;
    this.take(stay.state.after as Branch, stay, AFTER);
    this.evaluator.useEdges();
  }

  /** An event whose time is up goes first, for one last test: it may have stood behind another until now. */
  private serveQueue(): boolean {
    const { chart, evaluator, mail } = this;
    [this.queueDue, this.cutShort.queue] = [false, 0];
    if (!mail.queues.head) return false;
    const { now } = evaluator;
    const late = mail.queues.started.find(({ startedAt = now, timeoutMs = Infinity }) => now - startedAt >= timeoutMs);
    const event = late ?? mail.queues.head;
    this.ranAway &&= event.startedAt !== undefined && !late;
    const repeats = offer(this, event, late !== undefined);
    if (!repeats || late) mail.queues.remove(event);
    if (repeats && late) {
      const { owner = '' } = event.progress as Progress;
      const source = chart.stays.find(({ name }) => name === owner) as Stay;
      this.report({ kind: 'timeout', state: chart.leaf, event });
      this.take({ to: event.onTimeout, do: [] }, source, event);
    }
    evaluator.useEdges();
    return true;
  }

  private mayGoOn(): boolean {
    if (this.chain <= MAX_CHAIN) return true;
    const { mail } = this;
    const dropped = [mail.errors, mail.internal, mail.external].flatMap((list) => list.splice(0)).length;
    const outcome = `the machine drops ${dropped} waiting events, and stays in ${quote(this.chart.leaf)} until the next`;
    this.fail(
      new McxError('INVALID_DEFINITION', `More than ${MAX_CHAIN} steps followed from one event, so ${outcome}.`),
    );
    this.chain = 0;
    this.ranAway = true;
    return false;
  }
}
