import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { WebSocket } from 'ws';
import { ModuleError, ModuleEvent, ModuleState } from '../../src/simulator/module-host';
import { MAX_STREAM_BACKLOG_BYTES } from '../../src/simulator/server/publisher';
import { certificate } from '../support/certificates';
import { collect, connectClient } from '../support/client';
import { startController } from '../support/controller';
import { ManualClock } from '../support/manual-clock';

const HOOKS = ['create', 'initPhase1', 'initPhase2', 'startOp', 'stopOp', 'iteratePreOp', 'iterateOp', 'destroy'];

describe('the simulator', () => {
  let clock;
  beforeEach(() => (clock = new ManualClock()));
  const entry = (name, module, failures = []) => ({
    name,
    task: 'Control_task',
    create: () => module,
    failed: (error) => failures.push(error.message),
  });

  it('takes modules and submodules through the lifecycle', async () => {
    const calls = [];
    const logging = (name, extra = {}) =>
      Object.fromEntries(
        HOOKS.map((hook) => [hook, (module) => void (calls.push(`${name}.${hook}`), extra[hook]?.(module))]),
      );
    let child;
    const parent = logging('a', {
      create: (module) => (child = module.createSubmodule('B', logging('b'))),
      iterateOp: () => child.iterate(),
    });
    const controller = await startController(clock, { modules: [entry('A', parent)] });
    const take = () => calls.splice(0).join(' ');

    assert.equal(take(), 'a.create a.initPhase1 b.create b.initPhase1 a.initPhase2 b.initPhase2 a.startOp b.startOp');
    clock.block(1);
    controller.simulator.catchUp();
    assert.equal(take(), 'a.iterateOp b.iterateOp');
    assert.equal(controller.parameter('root/A/B/module_state').value, ModuleState.OP);
    controller.parameter('root/A/module_event').set(ModuleEvent.STOP);
    clock.block(1);
    controller.simulator.catchUp();
    assert.equal(take(), 'b.stopOp a.stopOp a.iteratePreOp');
    assert.equal(controller.parameter('root/A/module_state').value, ModuleState.PHASE2);
    await controller.close();
    assert.equal(take(), 'b.destroy a.destroy');
  });

  it('stops a failing module alone, until it is acknowledged and started', async () => {
    const failures = [];
    let healthy = false;
    const controller = await startController(clock, { modules: [entry('A', { iterateOp: () => healthy }, failures)] });
    const shown = () => ['state', 'error'].map((name) => controller.parameter(`root/A/module_${name}`).value);
    const command = async (event) => {
      controller.parameter('root/A/module_event').set(event);
      await clock.advance(20);
    };
    await command(ModuleEvent.START);
    await command(ModuleEvent.START);
    assert.deepEqual(shown(), [ModuleState.PHASE2, ModuleError.CALLBACK_FAILED]);
    assert.deepEqual(failures, ['The module "root/A" stopped in iterateOp: it returned false']);
    assert.equal(controller.parameter('root/Control/module_state').value, ModuleState.OP);
    healthy = true;
    await command(ModuleEvent.ACK);
    await command(ModuleEvent.START);
    assert.deepEqual(shown(), [ModuleState.OP, ModuleError.NO_ERROR]);
  });

  it('catches up on late timers, and skips a long stall', async () => {
    const controller = await startController(clock, { demo: false });
    for (let n = 0; n < 10; n++) clock.block(37);
    await clock.advance(30);
    controller.simulator.catchUp();
    assert.equal(controller.parameter('cycle').value, 400);
    clock.block(3_600_000);
    assert.equal(controller.parameter('cycle').value, 400);
    assert.equal(controller.simulator.application.unixMicroseconds, clock.epoch() * 1000);
  });

  it('leaves the event loop to others when its modules are too slow', async () => {
    const spin = () => {
      for (const end = performance.now() + 2; performance.now() < end;);
    };
    const controller = await startController(clock, { iterate: spin });
    clock.block(900);
    assert.ok(controller.parameter('cycle').value <= 5);
  });

  it('forces over the own value, in whole or in part', async () => {
    const seen = {};
    const iterate = ({ input, cycle }) => Object.assign(seen, { input: input.value, cycle: cycle.value });
    const controller = await startController(clock, { parameters: { input: { length: 3 } }, iterate });
    const client = await connectClient(clock, controller.simulator);
    await clock.settle(
      client.force([
        ['root/Plant/input[1]', 9],
        ['root/Plant/cycle', -1],
      ]),
    );
    await clock.settle(client.set([['root/Plant/input', [1, 2, 3]]]));
    await clock.advance(20);
    const read = () => clock.settle(client.get(['root/Plant/input', 'root/Plant/cycle'])).then(Object.values);
    assert.deepEqual(await read(), [[1, 9, 3], -1]);
    assert.deepEqual([seen.input, seen.cycle > 10, controller.parameter('input').info.flags], [[1, 9, 3], true, 2]);
    await clock.settle(client.release(['root/Plant/input']));
    assert.deepEqual(await read(), [[1, 2, 3], -1]);
  });

  it('writes at byte and bit offsets, and refuses what does not fit', async () => {
    const controller = await startController(clock, { parameters: { word: { type: 'uint16' } } });
    const { requests } = (await connectClient(clock, controller.simulator)).ready.connection;
    const write = async (type, offset, length, bytes) => {
      const body = { path: 'root/Plant/word', offset: { type, offset, length }, value: Buffer.from(bytes) };
      const reply = await clock.settle(requests.send({ request: { type: 'SetParameterMsg', body }, action: () => '' }));
      return [reply.body.status, controller.parameter('word').value];
    };
    assert.deepEqual(await write(2, 1, 1, [1]), [0, 0x100]);
    assert.deepEqual(await write(3, 7, 3, [0b101]), [0, 0x280]);
    assert.deepEqual(await write(1, 1, 1, [1, 1]), [0xff00, 0x280]);
  });

  it('drops frames for a subscriber that does not read, and serves the others', async () => {
    const controller = await startController(clock, { parameters: { big: { length: 10_000 } } });
    const stuck = new WebSocket(`ws://127.0.0.1:${controller.url.split(':')[3]}`, 'pub.sp.nanomsg.org').on(
      'error',
      () => undefined,
    );
    await once(stuck, 'open');
    stuck.pause();
    const stream = collect(await connectClient(clock, controller.simulator), { paths: 'root/Plant/big', divider: 1 });
    await clock.advance(600);
    const { publisher } = controller.simulator;
    assert.ok(publisher.droppedFrames > 100);
    for (const channel of publisher.streams.keys()) assert.ok(channel.backlog < MAX_STREAM_BACKLOG_BYTES + 100_000);
    assert.ok(stream.samples.length > 580 && stream.samples.every(({ missed }) => missed === 0));
    stuck.terminate();
  });

  for (const scheme of ['ws', 'wss']) {
    it(`answers upgrades on ${scheme} as NNG does, the empty request target included`, async () => {
      const { url } = await startController(clock, {
        url: `${scheme}://127.0.0.1:0:0`,
        certificate: certificate('loopback'),
      });
      const statusOf = async (target, protocol) => {
        const socket = (scheme === 'ws' ? connect : connectTls)({
          host: '127.0.0.1',
          port: +url.split(':')[2],
          rejectUnauthorized: false,
        });
        socket.write('GET ');
        await clock.advance(10);
        const upgrade =
          'Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==';
        socket.write(
          `${target} HTTP/1.1\r\nHost: localhost\r\n${upgrade}\r\nSec-WebSocket-Protocol: ${protocol}.sp.nanomsg.org\r\n\r\n`,
        );
        const [reply] = await once(socket, 'data');
        socket.destroy();
        return String(reply).slice(9, 12);
      };
      assert.deepEqual(
        [await statusOf('', 'rep'), await statusOf('/', 'pub'), await statusOf('/other', 'rep')],
        ['101', '400', '404'],
      );
    });
  }

  it('serves both sockets on one port, in the form of the proxy', async () => {
    const { url } = await startController(clock, { url: 'ws://127.0.0.1:0' });
    const stream = collect(await connectClient(clock, url), { paths: 'root/Plant/cycle' });
    await clock.until(() => stream.samples.length > 0);
  });
});
