import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { certificatePath } from '../../support/certificates';
import { mcxSim } from '../../support/processes';
import { cargoEnvironment, vendorCrate } from './crate';

// Runs the crate's own integration tests, unchanged, with mcx-sim in the place of the server that they start.
// They fix their ports: 5567, 5568, 5577 and 5578 on loopback.
const crate = vendorCrate();
const standIn = `#!/bin/sh
# Called as: test_server -c CONFIG -s
ports=$(sed -n 's/.*"wss:[^:]*:\\([0-9]*:[0-9]*\\)".*/\\1/p' "$2")
exec \${MCX_TEST_SERVER_LIFETIME_SEC:+timeout $MCX_TEST_SERVER_LIFETIME_SEC} \\
  "${process.execPath}" "${mcxSim}" "$2" --listen "wss://127.0.0.1:$ports" --cert "${certificatePath('loopback')}" >/dev/null 2>&1
`;
mkdirSync(join(crate, 'tests/server/build'), { recursive: true });
writeFileSync(join(crate, 'tests/server/build/test_server'), standIn, { mode: 0o755 });
// The crate's server certificate is good for one year only, so the tests trust our test CA instead.
copyFileSync(certificatePath('ca'), join(crate, 'tests/mcx.cert.crt'));

const args = ['test', '--locked', '--test', 'integration', '--', '--test-threads=1', '--include-ignored'];
const { status, error } = spawnSync('cargo', args, {
  cwd: crate,
  env: cargoEnvironment,
  stdio: 'inherit',
  timeout: 600_000,
});
if (error) throw error;
process.exitCode = status ?? 1;
