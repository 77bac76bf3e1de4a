import type { Client } from '../../client/client';
import type { Sample } from '../../client/streaming/sample';
import type { Subscription } from '../../client/streaming/subscription';
import type { McxError } from '../../protocol/errors';
import type { Timer } from '../../support/clock';
import type { FlowNode } from '../../../nodes/kit/runtime/flow-node';
import type { Message } from '../../../nodes/kit/runtime/host';
import type { Selector } from '../../../nodes/kit/runtime/paths';
import { Batcher } from './batch';
import { changedValues } from './changes';
import type { Emitter, EmitterOptions } from './emitter';
import { FirstValues } from './first-values';
import { everyFrame, latestFrame } from './frames';

export const emitters = {
  frames: everyFrame,
  changes: changedValues,
  latest: latestFrame,
  batch: (options: EmitterOptions): Emitter => new Batcher(options),
};

const LOSS_SHOWN_MS = 3000;
/** Up to this divider the first frame comes about as soon as a reading would. */
const MAX_PROMPT_DIVIDER = 100;

export interface StreamSettings {
  mode: keyof typeof emitters;
  divider: number;
  group: string;
  intervalMs: number;
  deadband: number;
}

/** The one subscription of a subscribe node, and what its status says about it. */
export class Stream {
  private active: { paths: string; subscription: Subscription; emitter: Emitter; first?: FirstValues } | undefined;
  private problems = 0;
  private missed = 0;
  private lossShown: Timer | undefined;

  constructor(
    private readonly flow: FlowNode,
    private readonly client: Client,
    private readonly settings: StreamSettings,
  ) {}

  /** Replaces any other subscription. Asking for the same paths again changes nothing. */
  subscribe(paths: Selector): void {
    if (this.active?.paths === JSON.stringify(paths)) return;
    const { mode, divider, group, intervalMs, deadband } = this.settings;
    const emitter = emitters[mode]({
      clock: this.flow.host.clock,
      intervalMs,
      deadband,
      send: (message) => this.send(message),
    });
    const take = (sample: Sample): void => emitter.take(sample);
    const problem = (error: McxError): void => this.flow.report(error);
    const first =
      mode === 'changes' && divider > MAX_PROMPT_DIVIDER ? new FirstValues(this.client, take, problem) : undefined;
    const subscription = this.client.subscribe(
      { paths, divider, group },
      {
        sample: first ? (sample) => first.frame(sample) : take,
        resolved: (targets) => void first?.read(targets),
        problem,
        troubled: (count) => {
          this.problems = count;
          this.showStatus();
        },
      },
    );
    this.unsubscribe();
    this.active = { paths: JSON.stringify(paths), subscription, emitter, first };
  }

  unsubscribe(): void {
    this.active?.subscription.close();
    this.active?.emitter.stop();
    this.active?.first?.stop();
    this.lossShown?.cancel();
    this.active = undefined;
    this.problems = this.missed = 0;
    this.showStatus();
  }

  private send(message: Message): void {
    const missed = message.missed as number;
    this.flow.send(message);
    if (missed === 0) return;
    this.missed += missed;
    this.lossShown?.cancel();
    this.lossShown = this.flow.host.clock.after(LOSS_SHOWN_MS, () => {
      this.missed = 0;
      this.showStatus();
    });
    this.showStatus();
  }

  private showStatus(): void {
    const { missed, problems } = this;
    const text =
      missed > 0 ? `missed ${missed} frames` : problems > 0 ? `connected, ${problems} not streaming` : undefined;
    this.flow.setNote(text === undefined ? undefined : { fill: 'yellow', shape: 'dot', text });
  }
}
