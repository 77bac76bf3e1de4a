import assert from 'node:assert/strict';
import { systemClock } from '../../src/support/clock';
import { connectClient } from '../support/client';
import { launch, launchSimulator, mcxSim } from '../support/processes';

describe('mcx-sim', () => {
  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`serves its users, and exits cleanly on ${signal}`, async () => {
      const simulator = await launchSimulator('--user', 'op:a:b:7');
      const client = await connectClient(systemClock, simulator.url, { username: 'op', password: 'a:b' });
      assert.equal(await client.get('root/Control/dummyInt32'), 0);
      assert.equal(await simulator.stop(signal), 0);
    });
  }

  it('explains bad arguments', async () => {
    const faults = [
      [['--frames', '2'], 2, /--frames takes 0 or 1/],
      [['--user', 'me:secret'], 2, /name:password:group/],
      [['--lag', '20ms'], 2, /--lag takes a whole number from 0 to 60000, not "20ms"/],
      [['--workers', '0'], 2, /--workers takes a whole number from 1 to 64/],
      [['--bogus'], 2, /--bogus/],
      [['--listen', 'wss://127.0.0.1:0:0'], 1, /needs a certificate/],
    ];
    for (const [args, code, message] of faults) {
      const running = launch(process.execPath, [mcxSim, ...args]);
      assert.equal(await running.exited, code);
      assert.match(running.output, message);
      assert.doesNotMatch(running.output, /secret|\n\s+at /);
    }
  });
});
