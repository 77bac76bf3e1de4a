import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, node, startFlow } from '../support/flow';

const at = (name) => `root/Plant/${name}`;
const CYCLE = at('cycle');
const MIB = 1024 * 1024;
const names = (count) => Array.from({ length: count }, (_, n) => `p${n}`);
const each = (list, spec) => Object.fromEntries(list.map((name) => [name, spec]));

for (const frameFormat of [0, 1]) {
  describe(`what a frame of format ${frameFormat} can hold`, () => {
    let controller, flow, nodes;
    const subscriber = (id, paths, rest = {}) => node(id, 'mcx-subscribe', { paths, divider: 20, ...rest });
    const start = async (parameters, lengths, ...subscribers) => {
      controller = await startController(clock, { parameters, frameFormat });
      for (const [name, length] of Object.entries(lengths))
        controller.parameter(name).setEncoded(Buffer.alloc(length, 7));
      flow = await startFlow((nodes = [connectionNode({ url: controller.url }), ...subscribers]));
      await clock.until(() => subscribers.every(({ id }) => flow.out(id).length > 1));
    };
    const blob = { type: 'bytes', length: 4096 };
    const messages = () => flow.errors().map(({ message }) => message);

    it('keeps the length of an opaque value whoever else subscribes', async () => {
      await start({ a: blob, b: blob }, { a: 41, b: 5 }, subscriber('a', [at('a')]));
      await flow.deploy([...nodes, subscriber('cycle', [CYCLE]), subscriber('b', [at('b'), CYCLE])], 'nodes');
      await clock.advance(200);
      assert.deepEqual(new Set(flow.payloads('a').map(({ length }) => length)), new Set([41]));
      assert.deepEqual(new Set(flow.payloads('b').map((values) => values[at('b')].length)), new Set([5]));
      assert.deepEqual([controller.simulator.publisher.aliases.length, messages()], [2, []]);
    });

    it('keeps it on a controller that orders the members its own way', async () => {
      await start({ a: blob }, { a: 41 }, subscriber('a', [at('a')]));
      const { publisher } = controller.simulator;
      const join = publisher.join.bind(publisher);
      publisher.join = (owner, alias, divider, wanted) => join(owner, alias, divider, wanted.toReversed());
      await flow.deploy([...nodes, subscriber('both', [CYCLE, at('a')])], 'nodes');
      await clock.advance(200);
      assert.deepEqual(new Set(flow.payloads('a').map(({ length }) => length)), new Set([41]));
      assert.deepEqual(new Set(flow.payloads('both').map((values) => values[at('a')].length)), new Set([41]));
      assert.deepEqual([flow.out('a').at(-1).timestamp, messages()], [flow.out('both').at(-1).timestamp, []]);
    });

    it('keeps the lengths of eight in one list, and names one that comes padded', async () => {
      const lengths = Object.fromEntries(names(10).map((name, n) => [name, n + 1]));
      await start(each(names(10), blob), lengths, subscriber('sub', [...names(10).map(at), CYCLE]));
      const values = flow.payloads('sub').at(-1);
      assert.deepEqual(
        names(10).map((name) => values[at(name)].length),
        [1, 2, 3, 4, 5, 6, 7, 8, 4096, 10],
      );
      assert.equal(messages().length, 1);
      assert.match(messages()[0], /p8" comes at its full size.*at most 8/);
    });

    it('says when an opaque value loses the last place in a named group', async () => {
      await start({ a: blob, x: {} }, { a: 41 }, subscriber('a', [at('a'), CYCLE], { group: 'g' }));
      assert.deepEqual([flow.payloads('a').at(-1)[at('a')].length, messages()], [41, []]);
      await flow.deploy([...nodes, subscriber('x', [at('x')], { group: 'g' })], 'nodes');
      await clock.advance(200);
      assert.equal(messages().length, 1);
      assert.match(messages()[0], /a" comes at its full size of 4096 bytes.*named group "g"/);
    });

    it('splits by bytes, within a list and between nodes', async () => {
      const array = { length: 50_000 };
      const lists = [names(3).map(at), [at('p3')], [at('p4')], [at('p5')]];
      await start(each(names(6), array), {}, ...lists.map((paths, n) => subscriber(`s${n}`, paths, { divider: 200 })));
      assert.deepEqual(
        Object.values(flow.payloads('s0')[0]).map(({ length }) => length),
        [50_000, 50_000, 50_000],
      );
      assert.deepEqual(
        controller.ofType('CreateGroupMsg').map(({ body }) => body.paths.length),
        [2, 1, 2, 1],
      );
      assert.deepEqual(messages(), []);
    });

    it('names each of twelve arrays of 1 MiB as too large, and streams the rest', async () => {
      await start(each(names(12), { length: MIB / 8 }), {}, subscriber('sub', [...names(12).map(at), CYCLE]));
      assert.deepEqual(
        messages().map((message) => /(p\d+)".*1048576 bytes.*frame.*1 MiB/.exec(message)?.[1]),
        names(12),
      );
      assert.deepEqual(Object.keys(flow.payloads('sub')[0]), [CYCLE]);
    });

    it('says so when one frame of several is always lost', async () => {
      await start(each(names(2), { length: 70_000 }), {}, subscriber('sub', names(2).map(at)));
      const { publisher } = controller.simulator;
      publisher.remove(publisher.aliases[1]);
      await clock.until(() => messages().length > 0, 900);
      assert.match(messages()[0], /take 2 frames.*do not all arrive/);
    });

    it('streams a short value from a buffer of 1 MiB, and never a cut one', async () => {
      await start({ a: { type: 'bytes', length: MIB } }, { a: 41 }, subscriber('sub', [at('a'), CYCLE]));
      controller.parameter('a').setEncoded(Buffer.alloc(MIB));
      await clock.until(() => !(at('a') in flow.payloads('sub').at(-1)));
      assert.deepEqual(
        new Set(flow.payloads('sub').map((values) => values[at('a')]?.length)),
        new Set([41, undefined]),
      );
      assert.equal(messages().length, 1);
      assert.match(messages()[0], /Cannot stream "root\/Plant\/a".*1 MiB/);
    });

    it('streams the front of a named group that has outgrown its frame', async () => {
      const shared = { group: 'g', divider: 100 };
      await start(each(['a', 'b'], { length: 70_000 }), {}, subscriber('a', [at('a')], shared));
      await flow.deploy([...nodes, subscriber('b', [at('b')], shared)], 'nodes');
      await clock.until(() => messages().length > 0);
      const before = flow.out('a').length;
      await clock.until(() => flow.out('a').length > before + 1);
      assert.equal(messages().length, 1);
      assert.match(messages()[0], /Cannot stream "root\/Plant\/b".*1 MiB/);
    });
  });
}
