import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Client } from '../../client/client';
import type { Wire } from '../../links/loops';
import { planLinks, type Plan } from '../../links/plan';
import { reportOf, type LinkReport } from '../../links/report';
import type { RuleGroup, SystemMode } from '../../links/rules';
import { McxError } from '../../protocol/errors';
import { withoutTags } from '../../protocol/tagged-tree';
import type { Clock } from '../../support/clock';
import { formatDiagnostic } from '../../support/json-document';
import { Signal } from '../../support/signal';
import { didYouMean, quote } from '../../support/text';
import { Forwarder } from './forwarder';
import { Presets } from './presets';
import { SafeValues } from './safe-values';

const MAX_REPORTED_FAULTS = 20;

export interface LinkerOptions {
  groups: readonly RuleGroup[];
  mode: SystemMode;
  source: Client;
  destination: Client;
  clock: Clock;
  divider: number;
  refreshMs: number;
}

/** How many rules are at work, and how many were refused. */
export interface LinkStatus {
  active: number;
  refused: number;
  /** The source's frames have stopped, so nothing is forwarded. */
  stale: boolean;
}

export type SourceLoss = 'disconnected' | 'stale';

export interface LinkerListener {
  sourceLost(reason: SourceLoss, report: LinkReport): void;
  sourceBack(report: LinkReport): void;
  status(status: LinkStatus): void;
  problem(error: McxError): void;
  warning(text: string): void;
}

// Two nodes can make a loop, or drive one element, as easily as one can.
const runningWires = new Map<Linker, Plan['links']>();

/** Keeps one node's rules planned against the present trees, and running. */
export class Linker {
  /** What another node did calls for `followConnections`. */
  readonly outdated = new Signal();
  private readonly forwarder: Forwarder;
  private readonly presets: Presets;
  private readonly safeValues: SafeValues;
  private readonly switched = new Map<string, boolean>();
  private readonly reported = new Set<string>();
  private switchedOff = false;
  /** From a loss of the source until its next frame. */
  private lost = false;
  /** The controller that the running links were planned to write to. */
  private plannedFor: string | undefined;
  private plan: Plan | undefined;
  private rivals: readonly Wire[] = [];

  constructor(
    private readonly options: LinkerOptions,
    private readonly listener: LinkerListener,
  ) {
    const problem = (error: McxError): void => listener.problem(error);
    this.forwarder = new Forwarder({
      ...options,
      problem,
      wentStale: () => this.checkSource(),
      flowing: () => this.sourceFlows(),
    });
    this.safeValues = new SafeValues({ ...options, problem, orphans: () => this.orphans() });
    this.presets = new Presets(options.destination, problem, () => this.outdated.emit());
    runningWires.set(this, []);
  }

  /** Call when either connection changes. Returns the report, if both are up. */
  async followConnections(): Promise<LinkReport | undefined> {
    if (!this.options.destination.tree) this.presets.disconnected();
    const replanning = this.replan();
    const { plan } = this;
    await replanning;
    return plan && plan === this.plan ? reportOf(plan.verdicts) : undefined;
  }

  /** With no name, it switches the whole node, and each group keeps its own setting. Only disabling works offline. */
  setEnabled(name: string, enabled: boolean): void {
    const names = this.options.groups.map((group) => group.name);
    if (name !== '' && !names.includes(name))
      throw new McxError('INVALID_VALUE', `There is no group ${quote(name)}.${didYouMean(name, names)}`);
    const { source, destination } = this.options;
    // Its values would otherwise be set whenever the connection came back.
    if (enabled && (!source.tree || !destination.tree))
      throw new McxError('NOT_CONNECTED', 'Nothing was enabled, since a connection is down.');
    if (name === '') this.switchedOff = !enabled;
    else this.switched.set(name, enabled);
  }

  /** `setEnabled`, and all that follows from it. */
  async switchGroup(name: string, enabled: boolean): Promise<LinkReport> {
    this.setEnabled(name, enabled);
    await this.replan();
    for (const other of [...runningWires.keys()]) other.checkRivals();
    return this.report();
  }

  private report(): LinkReport {
    const offline = this.options.groups.flatMap((group) =>
      [...group.links, ...group.presets].map((rule) => ({
        group,
        rule,
        idle: this.isEnabled(group) ? 'There is no connection.' : 'Its group is disabled.',
      })),
    );
    return reportOf(this.plan?.verdicts ?? offline);
  }

  /** A rule that was refused for another node's sake starts when that one goes, and not at some later reconnect. */
  private checkRivals(): void {
    if (!this.hasRefusals) return;
    const present = new Set<Wire>([...runningWires.values()].flat());
    if (this.rivals.some((wire) => !present.has(wire))) this.outdated.emit();
  }

  /** A rival that was only restarted gets the time to connect, and to take up its links again. */
  async checkRivalsAfterDeploy(): Promise<void> {
    if (!this.hasRefusals) return;
    await Promise.all([...runningWires.keys()].map((linker) => linker.firstConnection()));
    await nextTurn();
    this.checkRivals();
  }

  /** Resolves when the first attempts after a deploy are over, whatever their outcome. */
  firstConnection(): Promise<unknown> {
    const { source, destination } = this.options;
    return Promise.allSettled([source, destination].map((client) => client.withTree(() => undefined)));
  }

  async close(): Promise<void> {
    runningWires.delete(this);
    this.presets.stopListening();
    this.forwarder.carry([]);
    this.safeValues.update();
    await this.presets.releaseAll();
    const left = this.presets.forcedPaths;
    if (left.length > 0)
      this.listener.warning(
        `These may still be forced, since the controller did not answer: ${left.map((path) => quote(path)).join(', ')}.`,
      );
  }

  private get hasRefusals(): boolean {
    return runningWires.has(this) && (this.plan?.verdicts.some(({ error }) => error) ?? false);
  }

  /** The links keep their destinations over an outage, unless they are disabled. */
  private async standBy(): Promise<void> {
    const enabled = this.options.groups.filter((group) => this.isEnabled(group));
    const wanted = new Set(enabled.flatMap(({ links, presets }) => [...links, ...presets]));
    const kept = runningWires.get(this)?.filter(({ rule }) => wanted.has(rule));
    if (kept) runningWires.set(this, kept);
    this.plan = undefined;
    this.forwarder.carry([]);
    this.checkSource();
    await this.presets.keepForces((rule) => wanted.has(rule));
  }

  private isEnabled(group: RuleGroup): boolean {
    return !this.switchedOff && (this.switched.get(group.name) ?? group.enabled);
  }

  private async replan(): Promise<void> {
    const { groups, mode, source, destination } = this.options;
    if (!source.tree || !destination.tree) return this.standBy();
    runningWires.delete(this);
    this.rivals = [...runningWires.values()].flat();
    const plan = (this.plan = planLinks(groups, {
      mode,
      source: { tree: withoutTags(source.tree), controller: source.options.dialer.controller },
      destination: { tree: withoutTags(destination.tree), controller: destination.options.dialer.controller },
      isEnabled: (group) => this.isEnabled(group),
      refuseLoops: true,
      others: this.rivals,
    }));
    runningWires.set(this, plan.links);
    this.forwarder.carry(plan.links);
    this.plannedFor = destination.options.dialer.controller;
    this.reportFaults(plan);
    this.checkSource();
    await this.presets.apply(plan.presets);
    for (const verdict of plan.verdicts)
      if (!('source' in verdict.rule)) verdict.error ??= this.presets.failures.get(verdict.rule);
    this.tellStatus();
  }

  private get loss(): SourceLoss | undefined {
    if (!this.options.source.tree) return 'disconnected';
    return this.forwarder.stale ? 'stale' : undefined;
  }

  private orphans(): Plan['links'] {
    const sameDestination = this.plannedFor === this.options.destination.options.dialer.controller;
    return this.loss && sameDestination ? (runningWires.get(this) ?? []) : [];
  }

  private checkSource(): void {
    const { loss } = this;
    this.safeValues.update();
    this.tellStatus();
    if (!loss || this.lost || !runningWires.get(this)?.length) return;
    this.lost = true;
    this.listener.sourceLost(loss, this.report());
  }

  private sourceFlows(): void {
    if (!this.lost) return;
    this.lost = false;
    this.safeValues.sourceBack();
    this.tellStatus();
    this.listener.sourceBack(this.report());
  }

  private reportFaults({ verdicts }: Plan): void {
    for (const { rule, error } of verdicts.filter((verdict) => verdict.error).slice(0, MAX_REPORTED_FAULTS)) {
      const message = formatDiagnostic(rule.diagnose('error', `Skipped. ${error?.message ?? ''}`));
      if (error && !this.reported.has(message)) this.listener.problem(new McxError(error.code, message));
      this.reported.add(message);
    }
  }

  private tellStatus(): void {
    if (!this.plan) return;
    const { verdicts } = this.plan;
    const active = verdicts.filter(({ idle, error }) => idle === undefined && !error).length;
    const refused = verdicts.filter(({ error }) => error).length;
    this.listener.status({ active, refused, stale: this.forwarder.stale });
  }
}
