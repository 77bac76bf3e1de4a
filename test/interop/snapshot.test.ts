import assert from 'node:assert/strict';
import { join } from 'node:path';
import { systemClock } from '../../src/support/clock';
import { scratchFolder } from '../support/cleanup';
import { connectClient } from '../support/client';
import { connectionNode, node } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchFlow } from '../support/node-red-process';
import { launchSimulator } from '../support/processes';
import { launchNngController } from './nng';

describe('a snapshot of 14,000 parameters from the controller on real NNG', () => {
  it('runs in mcx-sim with the same tree and values', async () => {
    const controller = await launchNngController(['--parameters', '14000']);
    const filename = join(scratchFolder(), 'snapshot.json');
    const flow = await launchFlow([
      connectionNode({ url: controller.url }),
      node('session', 'mcx-session', { wires: [['only']] }),
      node('only', 'function', { func: 'return msg.ticket ? msg : null;', outputs: 1, wires: [['file']] }),
      node('file', 'file', { filename, filenameType: 'str', overwriteFile: 'true', wires: [['saved']] }),
      node('saved', 'function', { func: 'return { ticket: msg.ticket };', outputs: 1 }),
    ]);
    assert.equal((await flow.ask('session', { action: 'snapshot' })).error, undefined);
    await eventually(() => flow.status('session').text?.endsWith('.connected'));

    const twin = await launchSimulator('--snapshot', filename, '--no-demo');
    const [real, copy] = await Promise.all([controller.url, twin.url].map((url) => connectClient(systemClock, url)));
    const entries = ({ tree }) => tree.entries.map((info) => ({ ...info }));
    assert.ok(entries(real).length > 14_000);
    assert.deepEqual(entries(copy), entries(real));
    assert.deepEqual(await copy.get('root'), await real.get('root'));
  });
});
