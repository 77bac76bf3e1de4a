import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { certificatePath } from '../support/certificates';
import { scratchFolder } from '../support/cleanup';
import { launch, launchSimulator } from '../support/processes';
import { python } from '../../scripts/vendor-python';

function largePackage() {
  const folder = scratchFolder();
  const settings = Array.from({ length: 100 }, (_, n) => ({
    Name: `positionControllerSetting${n}`,
    Type: 'double,parameter',
  }));
  const Children = Array.from({ length: 140 }, (_, n) => ({ Name: `actuatorControlLoop${n}`, Children: settings }));
  mkdirSync(join(folder, 'user'));
  writeFileSync(join(folder, 'user/parameters.json'), JSON.stringify({ Children }));
  writeFileSync(join(folder, 'config.json'), JSON.stringify({ Path: { UserParameters: 'user/parameters.json' } }));
  return folder;
}

describe("the vendor's Python client, against mcx-sim with 14,000 parameters", () => {
  for (const scheme of ['ws', 'wss']) {
    for (const frames of ['0', '1']) {
      it(`works on ${scheme} with frame format ${frames}`, async () => {
        const tls = scheme === 'wss' ? ['--cert', certificatePath('loopback')] : [];
        const { url } = await launchSimulator(
          largePackage(),
          '--listen',
          `${scheme}://127.0.0.1:0:0`,
          '--frames',
          frames,
          '--user',
          'op:pw:3',
          ...tls,
        );
        // Its tree cache lives in the temporary folder.
        const env = { ...process.env, TMPDIR: scratchFolder() };
        const client = launch(
          python(),
          [join(__dirname, 'vendor_client.py'), url, scheme === 'wss' ? certificatePath('ca') : ''],
          { env },
        );
        const { paths, plainTree, ...seen } = JSON.parse((await client.printed(/^result (.*)\n/m))[1]);

        assert.ok(
          paths > 14_000 && plainTree[0] === paths && plainTree[1] > 2 ** 20,
          JSON.stringify([paths, plainTree]),
        );
        const values = ['(2.5,)', '(1.0, 2.0, 9.0, 8.0, 5.0)', '(18446744073709551615,)', "'Maß'"];
        assert.deepEqual(seen, {
          refusal: 0x2100,
          statuses: Array(7).fill(0),
          forced: [1.5],
          list: values,
          unknown: 0x1200,
          streamed: values,
          periodsMs: [10],
        });
      });
    }
  }
});
