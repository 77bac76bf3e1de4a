import { encodeEnvelope, REQUEST_ID_BIT } from '../../src/protocol/envelope';
import { streamPaths, type Job } from '../job';
import { Meter } from '../meter';
import { GET_REQUEST, openSocket } from './socket';

// The floor: `ws` and nothing else. It decodes no value but the cycle counter.
const job = JSON.parse(process.argv[2] ?? '') as Job;
const meter = new Meter();

async function main(): Promise<void> {
  const requests = await openSocket(job.url, 'request');
  if (job.work === 'stream') {
    // The test controller lays a group out in reverse, so the counter comes last.
    (await openSocket(job.url, 'stream')).on('message', (frame: Buffer) =>
      meter.sawCycle(frame.readDoubleLE(frame.length - 8)),
    );
    requests.send(
      encodeEnvelope(REQUEST_ID_BIT, {
        type: 'CreateGroupMsg',
        body: { alias: 'bare', frqDivider: 1, paths: streamPaths(job) },
      }),
    );
  } else {
    requests.on('message', () => {
      meter.count++;
      requests.send(GET_REQUEST);
    });
    requests.send(GET_REQUEST);
  }
  meter.measure(job);
}

void main();
