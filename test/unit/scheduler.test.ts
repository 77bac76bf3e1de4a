import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Requests } from '../../src/client/requests';
import { Scheduler } from '../../src/client/scheduling/scheduler';
import { overwritten, Write } from '../../src/client/scheduling/write';
import { planSet } from '../../src/client/writes';
import { DataType, Kind, Status } from '../../src/protocol/enums';
import { decodeEnvelope, encodeEnvelope, envelopeId } from '../../src/protocol/envelope';
import { ParameterTree } from '../../src/protocol/tree';
import { ManualClock } from '../support/manual-clock';

const TIMEOUT_MS = 1000;
const PATHS = ['a', 'b', 'c', 'locked'];
const shape = { dataType: DataType.DOUBLE, dataSize: 8, numberOfElements: 1, paramType: Kind.INPUT, groupId: 0 };
const tree = new ParameterTree(
  PATHS.map((path) => ({ ...shape, path, permissions: path === 'locked' ? 0o444 : 0o666 })),
  1,
);
const microtasks = async () => {
  for (let round = 0; round < 12; round++) await null;
};

/** Runs steps against a controller that applies what it holds in any order. A write's value is its number. */
class Bench {
  clock = new ManualClock();
  values = Object.fromEntries(PATHS.map((path) => [path, 0]));
  held = [];
  jobs = [undefined];
  applied = [];
  writers = [{ closed: false }, { closed: false }];
  seen = new Set();

  constructor() {
    this.connect();
  }

  connect() {
    // Thrown from here, a broken rule would only fail that request.
    const send = (bytes) => {
      try {
        this.arrive(bytes);
      } catch (error) {
        this.broken ??= error;
      }
    };
    const events = { status: () => undefined, writeTimedOut: () => undefined };
    this.requests = new Requests({ send }, this.clock, TIMEOUT_MS, events);
    this.scheduler = new Scheduler(this.requests, this.clock, TIMEOUT_MS, () => false);
  }

  get writes() {
    return this.jobs.filter((job) => job?.write);
  }

  waits = (job) => !job.sent && job.settled === 0;

  arrive(bytes) {
    const { type, body } = decodeEnvelope(bytes);
    const params = body.params ?? [body];
    const jobs = type.startsWith('Set') ? params.map(({ value }) => this.jobs[value.readDoubleLE()]) : undefined;
    const request = { id: envelopeId(bytes), type, params, jobs, at: this.clock.now() };
    const isRead = ({ type }) => /^GetParameter(List)?Msg/.test(type);
    const current = this.held.filter(({ at }) => at + TIMEOUT_MS > request.at);
    if (isRead(request)) assert.ok(!current.some(isRead), 'one read in flight');
    if (jobs) {
      assert.ok(!(jobs[0].stop ? current : this.held).some(({ jobs }) => jobs), 'one write in flight');
      assert.equal(new Set(jobs.map(({ path }) => path)).size, jobs.length, 'a list has each parameter once');
      if (jobs.length > 1) this.seen.add('list');
      if (jobs.length > 1) assert.ok(!jobs.some(({ path }) => path === 'locked'), 'a list holds no sure refusal');
    }
    for (const job of jobs ?? []) {
      const waited = request.at - job.made;
      assert.ok(
        !job.sent && job.settled === 0 && !job.writer.closed && !job.doomed,
        'at most once, and only if wanted',
      );
      assert.ok(waited < TIMEOUT_MS, 'no write waits longer than the timeout');
      job.sent = true;
      const others = this.writes.filter((other) => this.waits(other) && !other.writer.closed && !other.doomed);
      const live = others.filter(({ made }) => request.at - made < TIMEOUT_MS);
      if (!job.stop) assert.ok(!live.some(({ stop }) => stop), 'a stop goes next');
      const newer = live.some(({ n, path, stop }) => n > job.n && path === job.path && stop === job.stop);
      assert.ok(!newer || waited < Math.max(250, 3 * this.requests.replyMs), 'the newest value wins');
    }
    this.held.push(request);
  }

  serve(index) {
    const [{ id, type, params, jobs }] = this.held.splice(index, 1);
    const reading = ({ path }) => ({ value: Buffer.from(Float64Array.of(this.values[path]).buffer), status: 0 });
    const refused = jobs?.some(({ path }) => path === 'locked');
    for (const job of refused ? [] : (jobs ?? [])) {
      this.values[job.path] = job.n;
      this.applied.push(job);
    }
    const reply = {
      GetParameterMsg: () => ({ type: 'ParameterMsg', body: reading(params[0]) }),
      GetParameterListMsg: () => ({ type: 'ParameterListMsg', body: { params: params.map(reading), status: 0 } }),
    }[type]?.() ?? { type: 'StatusMsg', body: { status: refused ? Status.PERMISSION_DENIED : 0 } };
    this.requests.receive(encodeEnvelope(id, reply));
  }

  track(fields, start) {
    const job = { ...fields, n: this.jobs.length, made: this.clock.now(), settled: 0 };
    this.jobs.push(job);
    start(job).then(
      (value) => Object.assign(job, { value, settled: job.settled + 1 }),
      (error) => Object.assign(job, { error, settled: job.settled + 1, settledAt: this.clock.now() }),
    );
  }

  async wait(ms) {
    for (let left = ms; left > 0; left -= 10) {
      this.clock.jump(10);
      await microtasks();
      // The model answers in the end, before the scheduler would take a reply for lost.
      const overdue = this.held.findIndex(({ at }) => this.clock.now() - at > 2 * TIMEOUT_MS);
      if (overdue >= 0) this.serve(overdue);
    }
  }

  async step([action, pick, other]) {
    const path = PATHS[pick % PATHS.length];
    if (action === 'get') {
      const read = () => this.scheduler.read([tree.leaf(path).info]);
      this.track({ path }, () => read().then(([result]) => result.value?.readDoubleLE() ?? Promise.reject(result)));
    } else if (action === 'set' || action === 'stop') {
      const options = { stop: action === 'stop', writer: this.writers[other % 2] };
      const undone = this.writes.filter((job) => options.stop && this.waits(job) && job.path === path && !job.stop);
      for (const job of undone) job.doomed = true;
      this.track({ path, write: true, ...options }, ({ n, made }) =>
        this.scheduler.write(planSet(tree, [[path, n]]), options, made),
      );
    } else if (action === 'serve' && this.held.length > 0) this.serve(pick % this.held.length);
    else if (action === 'wait') await this.wait([10, 10, 60, 260, 260, 1100][pick % 6]);
    else if (action === 'close') this.writers.splice(other % 2, 1, { closed: false })[0].closed = true;
    else if (action === 'outage') {
      for (const job of this.writes.filter(this.waits)) job.doomed = true;
      void this.scheduler.end('an outage');
      this.requests.end('an outage');
      if (other % 2) while (this.held.length > 0) this.serve(0);
      this.held = [];
      this.connect();
    }
    await microtasks();
  }

  async finish() {
    while (this.held.length > 0) await this.step(['serve', 0]);
    await this.wait(30);
    if (this.broken) throw this.broken;
    const lost = this.writes.some(({ error }) => /no reply came/.test(error?.message));
    for (const stop of [false, true]) {
      const order = this.applied.filter((job) => job.stop === stop).map(({ n }) => n);
      // Only a stop may be sent while a write that timed out is still over there.
      if (!stop || !lost)
        assert.deepEqual(
          order,
          order.toSorted((a, b) => a - b),
          'applied in order',
        );
    }
    for (const job of this.jobs.slice(1)) {
      assert.equal(job.settled, 1, 'each settles once');
      this.seen.add(job.error?.message.match(/newer value|a stop|closed|waited|no reply|outage/)?.[0]);
      if (job.write) this.checkWrite(job);
      else if (!job.error && !lost) this.checkRead(job);
    }
  }

  checkWrite(job) {
    const { error, sent = false } = job;
    assert.equal(sent, !['BUSY', 'NOT_CONNECTED'].includes(error?.code), 'the code tells whether it was sent');
    if (!error) assert.ok(this.applied.includes(job));
    if (!/newer value/.test(error?.message)) return;
    assert.ok(job.settledAt - job.made >= 250);
    assert.ok(this.writes.some(({ n, path }) => n > job.n && path === job.path));
  }

  checkRead({ n, path, value }) {
    const last = this.writes.findLast((job) => job.n < n && job.path === path && !job.error);
    assert.ok(value >= (last?.n ?? 0), 'a read sees the writes before it');
    assert.ok(value < n || this.jobs[value].stop, 'and no later one but a stop');
  }
}

describe('the request scheduler', () => {
  it('holds its rules under any order of gets, sets, stops, replies, closes and outages', async () => {
    const weights = { set: 10, get: 5, serve: 8, wait: 4, stop: 2, close: 1, outage: 1 };
    const action = fc.constantFrom(...Object.entries(weights).flatMap(([name, weight]) => Array(weight).fill(name)));
    const steps = fc.array(fc.noBias(fc.tuple(action, fc.nat(11), fc.nat(1))), { maxLength: 80, size: 'max' });
    const seen = new Set();
    const property = fc.asyncProperty(steps, async (all) => {
      const bench = new Bench();
      for (const step of all) await bench.step(step);
      await bench.finish();
      for (const outcome of bench.seen) seen.add(outcome);
    });
    await fc.assert(property, { numRuns: 600 });
    for (const outcome of ['list', 'newer value', 'a stop', 'closed', 'waited', 'no reply', 'outage'])
      assert.ok(seen.has(outcome), `the runs reached "${outcome}"`);
  });

  it('takes a write to be replaced only by one to the same elements or to the whole array', () => {
    const arrays = new ParameterTree([{ ...shape, path: 'v', numberOfElements: 3 }], 1);
    const replaced = (...assignments) => {
      const writes = assignments.map((each) => new Write(planSet(arrays, [each]), {}, () => undefined));
      return [...overwritten(writes)].map((write) => writes.indexOf(write));
    };
    assert.deepEqual(replaced(['v[0]', 1], ['v[1]', 1], ['v[0]', 2]), [0]);
    assert.deepEqual(replaced(['v[2]', 1], ['v', [1, 2, 3]], ['v[1]', 2]), [0]);
    assert.deepEqual(replaced(['v[2]', 1], ['v', [1, 2]]), []);
  });

  it('holds a write only for an earlier read of the same parameter', async () => {
    const bench = new Bench();
    for (const step of [
      ['get', 0],
      ['set', 1, 0],
      ['serve', 1],
      ['set', 0, 0],
    ])
      await bench.step(step);
    assert.deepEqual([bench.values.b, bench.held.map(({ type }) => type)], [2, ['GetParameterMsg']]);
  });
});
