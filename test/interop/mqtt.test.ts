import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { freePorts } from '../support/controller';
import { readExample } from '../support/example';
import { eventually } from '../support/manual-clock';
import { launchNodeRed } from '../support/node-red-process';
import { folderWith } from '../support/packages';
import { launch } from '../support/processes';

const GENERATOR = 'root/SignalGenerators/SignalGenerator01';

describe('the MQTT bridge example, with real mosquitto', () => {
  it('publishes values and takes commands, but no retained one', async () => {
    const [port] = await freePorts(1);
    const config = join(folderWith({ config: `listener ${port} 127.0.0.1\nallow_anonymous true\n` }), 'config');
    await launch(existsSync('/usr/sbin/mosquitto') ? '/usr/sbin/mosquitto' : 'mosquitto', ['-c', config]).printed(
      /running/,
    );
    const broker = ['-h', '127.0.0.1', '-p', String(port)];
    const command = (value, ...flags) =>
      execFileSync('mosquitto_pub', [...broker, '-t', `set/${GENERATOR}/amplitude`, '-m', value, ...flags]);
    command('99', '--retain');
    const listener = launch('mosquitto_sub', [...broker, '-v', '-t', 'root/#']);
    await launchNodeRed({
      flows: readExample('09 MQTT bridge').map((node) => (node.type === 'mqtt-broker' ? { ...node, port } : node)),
    });

    const values = (name) =>
      [...listener.output.matchAll(new RegExp(`${GENERATOR}/${name} (.*)\n`, 'g'))].map(([, text]) => Number(text));
    await eventually(() => values('output').length > 3);
    command('12.5');
    await eventually(() => values('amplitude').includes(12.5) && values('output').some((value) => Math.abs(value) > 1));
    assert.ok(!values('amplitude').includes(99));
  });
});
