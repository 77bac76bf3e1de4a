import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { certificatePath } from '../support/certificates';
import { scratchFolder } from '../support/cleanup';
import { freePorts } from '../support/controller';
import { connectionNode, node } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchFlow } from '../support/node-red-process';
import { launch } from '../support/processes';
import { launchNngController } from './nng';

async function launchNginx([requestPort, streamPort]) {
  const folder = scratchFolder();
  const [port] = await freePorts(1);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${folder};`);
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid ${folder}/pid; error_log stderr; events {}
    http {
      access_log off; ${temporary.join(' ')}
      server {
        listen 127.0.0.1:${port} ssl;
        ssl_certificate ${certificatePath('loopback')};
        ssl_certificate_key ${certificatePath('loopback')};
        proxy_http_version 1.1;
        proxy_set_header Upgrade $http_upgrade;
        proxy_set_header Connection upgrade;
        proxy_read_timeout 3s;
        location /mcx_req { proxy_pass http://127.0.0.1:${requestPort}/; }
        location /mcx_sub { proxy_pass http://127.0.0.1:${streamPort}/; }
      }
    }`,
  );
  launch(existsSync('/usr/sbin/nginx') ? '/usr/sbin/nginx' : 'nginx', [
    '-e',
    'stderr',
    '-c',
    join(folder, 'nginx.conf'),
  ]);
  await eventually(() => existsSync(join(folder, 'pid')));
  return `wss://127.0.0.1:${port}`;
}

describe('a flow through real nginx', () => {
  it('stays connected while idle for longer than the read timeout', async () => {
    const url = await launchNginx((await launchNngController()).ports);
    const flow = await launchFlow([
      { id: 'tls', type: 'tls-config', cert: '', key: '', ca: certificatePath('ca'), verifyservercert: true },
      connectionNode({ url, tls: 'tls' }),
      node('get', 'mcx-get'),
      node('sub', 'mcx-subscribe'),
      node('session', 'mcx-session'),
    ]);
    // A socket with no heartbeat shows that the timeout does bite.
    await once(new WebSocket(`${url}/mcx_sub`, 'pub.sp.nanomsg.org', { rejectUnauthorized: false }), 'close');
    await sleep(4000);
    assert.equal((await flow.ask('get', { topic: 'root/Plant/level' })).payload, 1.5);
    await flow.send('sub', { topic: 'root/Plant/label' });
    assert.equal(await eventually(() => flow.payloads('sub')[0]), 'first');
    assert.deepEqual(
      flow.payloads('session').map(({ state }) => state),
      ['connecting', 'connected'],
    );
  });
});
