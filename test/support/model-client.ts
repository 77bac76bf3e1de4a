import { SampleLayout } from '../../src/client/streaming/sample';
import { DataType } from '../../src/protocol/enums';
import { McxError } from '../../src/protocol/errors';
import { Field, VALUE_SHIFT } from '../../src/protocol/frames';

const PERIOD_MS = 10;
/** The controller's clock is not ours. */
const CLOCK_OFFSET_MS = 987_654;

/**
 * What a state machine uses of a client, with the controller behind it. Paths are the keys of `values`, and `version`
 * counts the writes that have been applied. Each request takes `lag()` ms to arrive, and its reply as long again.
 */
export class ModelClient {
  options = { timeoutMs: 2000 };
  status = { state: 'connected', error: undefined };
  /** Until these times frames are held back, frames are lost, reads fail, and writes are refused. */
  until = { pause: 0, loss: 0, noReads: 0, refusal: 0 };
  frameDelayMs = 1;
  /** The values of each frame that arrived. */
  delivered = [];
  /** The first is in flight. */
  writes = [];
  lastFailureAt = -Infinity;
  reads = new Set();
  frames = [];
  listeners = new Set();
  subscribers = new Set();

  constructor(
    readonly clock,
    readonly values,
    readonly lag = () => 1,
  ) {
    values.version = 0;
  }

  get connected() {
    return this.status.state === 'connected';
  }

  get tree() {
    const leaf = (key) => {
      if (!(key in this.values)) throw new McxError('WRONG_PARAMETER_PATH', `There is no ${key}.`);
      return { key, info: { path: key, dataType: DataType.DOUBLE, dataSize: 8, numberOfElements: 1 } };
    };
    return this.connected ? { leaf, match: () => [] } : undefined;
  }

  onStatus(listener) {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  subscribe({ paths }, listener) {
    const keys = paths.filter((path) => path in this.values);
    const info = { dataType: DataType.DOUBLE, dataSize: 8, numberOfElements: 1 };
    const columns = keys.map((key, index) => ({
      key,
      part: 0,
      field: new Field({ info, offset: 8 * index } as never),
    }));
    const subscriber = { listener, layout: new SampleLayout(columns, false) };
    this.subscribers.add(subscriber);
    return { period: PERIOD_MS, close: () => this.subscribers.delete(subscriber) };
  }

  read(targets) {
    return new Promise((resolve, reject) => {
      this.reads.add(reject);
      this.request(
        () => targets.map(({ key }) => ({ value: Buffer.from(Float64Array.of(this.values[key]).buffer) })),
        (readings) => {
          this.reads.delete(reject);
          if (this.clock.now() >= this.until.noReads) resolve(readings);
          else reject(new McxError('TIMEOUT_WAITING_FOR_UPDATE', 'The task is idle.'));
        },
      );
    });
  }

  set([[path, value]], { stop }) {
    return new Promise((resolve, reject) => {
      const fail = (code) => {
        this.lastFailureAt = this.clock.now();
        reject(new McxError(code, `Cannot set ${path}.`));
      };
      if (!this.connected) return fail('NOT_CONNECTED');
      const [flying, ...waiting] = [...this.writes, { path, value, stop, resolve, fail }];
      const replaced = waiting.filter((write) => stop && !write.stop && write.path === path);
      const kept = waiting.filter((write) => !replaced.includes(write));
      for (const write of replaced) write.fail('BUSY');
      this.writes = [flying, ...kept.filter((write) => write.stop), ...kept.filter((write) => !write.stop)];
      if (waiting.length === 0) this.sendWrite();
    });
  }

  setConnected(connected) {
    if (connected === this.connected) return;
    this.status = { state: connected ? 'connected' : 'disconnected', error: undefined };
    this.frames = [];
    for (const write of this.writes.splice(0)) write.fail('OUTCOME_UNKNOWN');
    for (const reject of this.reads) reject(new McxError('NOT_CONNECTED', 'The link dropped.'));
    this.reads.clear();
    for (const listener of this.listeners) listener(this.status);
  }

  /** Lets time pass, a millisecond at a time. */
  async run(ms, each = undefined) {
    for (let left = ms; left > 0; left--) {
      this.clock.jump(1);
      const now = this.clock.now();
      if (now % PERIOD_MS === 0 && this.connected && now >= this.until.loss)
        this.frames.push({ taken: now, values: { ...this.values } });
      while (now >= this.until.pause && this.frames[0]?.taken + this.frameDelayMs <= now)
        this.deliver(this.frames.shift());
      for (let turns = 0; turns < 4; turns++) await undefined;
      if (each?.()) return;
    }
  }

  deliver({ taken, values }) {
    this.delivered.push(values);
    for (const { listener, layout } of this.subscribers) {
      const view = new DataView(new ArrayBuffer(VALUE_SHIFT + 8 * layout.columns.length));
      for (const { key, field } of layout.columns) view.setFloat64(field.at, values[key], true);
      listener.sample({ timestamp: taken + CLOCK_OFFSET_MS, layout, views: [view] });
    }
  }

  sendWrite() {
    const [write] = this.writes;
    const apply = () => {
      if (this.clock.now() < this.until.refusal) return false;
      this.values[write.path] = Number(write.value);
      this.values.version++;
      return true;
    };
    this.request(apply, (applied) => {
      this.writes.shift();
      if (applied) write.resolve();
      else write.fail('BUSY');
      if (this.writes.length > 0) this.sendWrite();
    });
  }

  request(serve, reply) {
    const { status } = this;
    const later = (step) => this.clock.after(this.lag(), () => this.status === status && step());
    later(() => {
      const result = serve();
      later(() => reply(result));
    });
  }
}
