import type { Client } from '../../client/client';
import { Freshness } from '../../client/freshness';
import { SampleLayout, type Sample } from '../../client/streaming/sample';
import type { Value } from '../../protocol/elements';
import { DataType } from '../../protocol/enums';
import { Field } from '../../protocol/frames';
import type { ParameterInfo } from '../../protocol/messages';
import type { Unsubscribe } from '../../support/signal';

/** Of no number type, so that no shape puts it in a typed array. */
class NullField extends Field {
  constructor() {
    super({ info: { dataType: DataType.BYTES, dataSize: 0, numberOfElements: 0 } as ParameterInfo, offset: 0 });
  }

  override read(): Value {
    return null as unknown as Value;
  }
}

const field = new NullField();
const views = [new DataView(new ArrayBuffer(0))];

/**
 * Passes samples on, and adds one of nulls when they stop: at once when the connection is lost, and else after a
 * silence. Being a sample, it takes its turn and its form in every mode.
 */
export class StaleWatch {
  private last: { layout: SampleLayout; timestamp: number; arrived: number } | undefined;
  private announced = false;
  private readonly freshness: Freshness;
  private readonly stopListening: Unsubscribe;

  constructor(
    private readonly client: Client,
    private readonly source: { paths: string | readonly string[]; period: () => number },
    private readonly pass: (sample: Sample) => void,
  ) {
    this.freshness = new Freshness(client.options.clock, source.period, () => this.announce());
    this.stopListening = client.onStatus(({ state, error }) => {
      if (state !== 'connected' && (this.last || error)) this.announce();
    });
  }

  take(sample: Sample): void {
    this.last = { layout: sample.layout, timestamp: sample.timestamp, arrived: this.client.options.clock.now() };
    this.announced = false;
    this.freshness.reset();
    this.pass(sample);
  }

  stop(): void {
    this.freshness.stop();
    this.stopListening();
  }

  private announce(): void {
    if (this.announced) return;
    this.announced = true;
    const { last } = this;
    const { paths } = this.source;
    const { clock } = this.client.options;
    const keys = last?.layout.columns.map(({ key }) => key) ?? [...new Set([paths].flat())];
    const columns = keys.map((key) => ({ key, part: 0, field }));
    const layout = new SampleLayout(columns, last?.layout.single ?? typeof paths === 'string');
    // On the controller's clock and after the last frame, so that it sorts into a log or a chart.
    const timestamp = last ? last.timestamp + Math.max(1, Math.round(clock.now() - last.arrived)) : clock.epoch();
    this.pass({ timestamp, missed: 0, layout, views, stale: true });
  }
}
