import { encodeEnvelope, REQUEST_ID_BIT } from '../../src/protocol/envelope';
import { ECHO_PATH, TRIGGER_PATH } from '../job';
import { openSocket } from './socket';

// The floor: `ws` and nothing else. Both of its writes are encoded beforehand.
const url = process.argv[2] ?? '';
const writes = [0, 1].map((level) =>
  encodeEnvelope(REQUEST_ID_BIT, {
    type: 'SetParameterMsg',
    body: { path: ECHO_PATH, value: Buffer.from(Float64Array.of(level).buffer) },
  }),
);

async function main(): Promise<void> {
  const requests = await openSocket(url, 'request');
  let last: number | undefined;
  (await openSocket(url, 'stream')).on('message', (frame: Buffer) => {
    const level = frame.readDoubleLE(frame.length - 8);
    if (level !== last) requests.send(writes[level] as Buffer);
    last = level;
  });
  const body = { alias: 'bare', frqDivider: 1, paths: [TRIGGER_PATH] };
  requests.send(encodeEnvelope(REQUEST_ID_BIT, { type: 'CreateGroupMsg', body }));
}

void main();
