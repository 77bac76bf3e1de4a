import type { Client } from '../../client/client';
import { writerUntil } from '../../client/scheduling/write';
import { overlap, spanOf, type Span } from '../../client/writes';
import type { Plan } from '../../links/plan';
import type { PresetRule } from '../../links/rules';
import { McxError, toMcxError } from '../../protocol/errors';
import { waitAtMost } from '../../support/clock';
import { Signal, type Unsubscribe } from '../../support/signal';
import { quote } from '../../support/text';

/** Node-RED gives a node 15 s to close. */
const MAX_RELEASE_MS = 8000;
const NEVER_SENT = ['NOT_CONNECTED', 'NOT_WRITABLE', 'BUSY', 'PERMISSION_DENIED'];

type Preset = Plan['presets'][number];

const pathOf = ({ destination }: Preset): string => destination.info.path;

const released = new Signal<{ by: Presets; controller: string; path: string }>();

/** Applies SetParameters, and keeps account of the forces that it has made. */
export class Presets {
  private readonly listening: readonly Unsubscribe[];
  /** Active rules that have been sent. */
  private readonly sent = new Set<PresetRule>();
  /** The rules whose forces may be in place. */
  private readonly forced = new Map<PresetRule, Preset>();
  /** The forces that wait or have failed. Once a stop has come for its elements, sending one again would undo that. */
  private readonly unconfirmed = new Map<PresetRule, { span: Span; stopped: boolean }>();

  /** Why an active rule did not take effect. */
  readonly failures = new Map<PresetRule, McxError>();
  private controller: string | undefined;
  private closed = false;

  constructor(
    private readonly destination: Client,
    private readonly problem: (error: McxError) => void,
    forceLost: () => void,
  ) {
    this.listening = [
      // Another node's release frees the whole parameter, and with it the elements that this one forces.
      released.on(({ by, controller, path }) => {
        if (by !== this && controller === this.controller && this.markUnsent(path).length > 0) forceLost();
      }),
      destination.stopMade.on((spans) => {
        for (const each of this.unconfirmed.values()) each.stopped ||= spans.some((span) => overlap(span, each.span));
      }),
    ];
  }

  stopListening(): void {
    for (const unsubscribe of this.listening) unsubscribe();
  }

  /** A value is set once each time its group comes into use. */
  async apply(presets: Plan['presets']): Promise<void> {
    const wanted = new Set(presets.map(({ rule }) => rule));
    const releasing = this.retain((rule) => wanted.has(rule));
    const due = presets.filter(({ rule }) => this.isDue(rule));
    await Promise.all([releasing, ...due.map((preset) => this.send(preset))]);
  }

  /** With no plan, as when the source is down: makes again the wanted forces that were in place, and starts nothing new. */
  async keepForces(isWanted: (rule: PresetRule) => boolean): Promise<void> {
    const releasing = this.retain(isWanted);
    const lost = [...this.forced.values()].filter(({ rule }) => isWanted(rule) && this.isDue(rule));
    await Promise.all([releasing, ...(this.destination.tree ? lost.map((preset) => this.send(preset)) : [])]);
  }

  /** Releases the forces of all other rules. One that cannot be released now stays on the books for the next call. */
  async retain(isWanted: (rule: PresetRule) => boolean): Promise<void> {
    this.checkController();
    for (const rule of this.failures.keys()) if (!isWanted(rule)) this.failures.delete(rule);
    for (const rule of this.sent) if (!isWanted(rule)) this.sent.delete(rule);
    for (const rule of this.unconfirmed.keys()) if (!isWanted(rule)) this.unconfirmed.delete(rule);
    const paths = new Set([...this.forced.values()].filter(({ rule }) => !isWanted(rule)).map(pathOf));
    await Promise.all([...paths].map((path) => this.release(path)));
  }

  async releaseAll(): Promise<void> {
    this.checkController();
    this.sent.clear();
    // No next call makes up for a release that fails, so each waits out a late reply, ahead of any newer force.
    const releases = this.forcedPaths.map((path) => this.release(path, { patient: true }));
    await waitAtMost(this.destination.options.clock, MAX_RELEASE_MS, Promise.all(releases));
    // A later release could free what the node's successor has forced.
    this.closed = true;
  }

  /** A controller that restarted has lost its forces, so they are made again. Values are not set again. */
  disconnected(): void {
    for (const rule of this.forced.keys()) this.sent.delete(rule);
  }

  get forcedPaths(): string[] {
    return [...new Set([...this.forced.values()].map(pathOf))];
  }

  /** A session node can send the connection to another controller, where the same paths are not ours to release. */
  private checkController(): void {
    const { controller } = this.destination.options.dialer;
    if (this.controller !== controller && this.forced.size > 0) {
      const paths = this.forcedPaths.map((path) => quote(path)).join(', ');
      this.problem(
        new McxError(
          'OUTCOME_UNKNOWN',
          `The connection went to another controller, and these may still be forced on the last: ${paths}.`,
        ),
      );
      this.disconnected();
      this.forced.clear();
    }
    this.controller = controller;
  }

  private isDue(rule: PresetRule): boolean {
    return !this.sent.has(rule) && !this.unconfirmed.get(rule)?.stopped;
  }

  private async send(preset: Preset): Promise<void> {
    const { rule, destination, value, force } = preset;
    const wasForced = this.forced.has(rule);
    this.sent.add(rule);
    this.failures.delete(rule);
    if (force) this.forced.set(rule, preset);
    const attempt = { span: spanOf(destination), stopped: false };
    if (force) this.unconfirmed.set(rule, attempt);
    const writer = writerUntil(() => !this.sent.has(rule));
    try {
      await this.destination[force ? 'force' : 'set']([[destination.key, value]], { writer, bulk: true });
      if (this.unconfirmed.get(rule) === attempt) this.unconfirmed.delete(rule);
    } catch (thrown) {
      const error = toMcxError(thrown);
      if (!wasForced && NEVER_SENT.includes(error.code)) this.forced.delete(rule);
      if (writer.closed && error.code === 'NOT_CONNECTED') return;
      if (force) this.sent.delete(rule);
      this.failures.set(rule, error);
      this.problem(error);
    }
  }

  private markUnsent(path: string): PresetRule[] {
    const rules = [...this.forced].filter(([, preset]) => pathOf(preset) === path).map(([rule]) => rule);
    for (const rule of rules) this.sent.delete(rule);
    return rules;
  }

  /** A release frees the whole parameter, so any other rule that forces part of it has to be sent again. */
  private async release(path: string, { patient = false } = {}): Promise<void> {
    if (!this.destination.tree) return;
    const rules = this.markUnsent(path);
    const writer = writerUntil(() => this.closed);
    try {
      await this.destination.release([path], { writer, bulk: true, patient });
      released.emit({ by: this, controller: this.destination.options.dialer.controller, path });
    } catch (thrown) {
      const error = toMcxError(thrown);
      if (error.code !== 'WRONG_PARAMETER_PATH') {
        if (error.code !== 'NOT_CONNECTED') this.problem(error);
        return;
      }
    }
    for (const rule of rules) if (!this.sent.has(rule)) this.forced.delete(rule);
  }
}
