import { once } from 'node:events';
import type { WebSocket } from 'ws';
import { decodeEnvelope, encodeEnvelope, REQUEST_ID_BIT } from '../../src/protocol/envelope';
import { MAX_GROUP_PATHS } from '../../src/protocol/limits';
import { streamPaths, type Job } from '../job';
import { Meter } from '../meter';
import { GET_REQUEST, openSocket } from './socket';

// The floor: `ws` and nothing else. It decodes no value but the cycle counter.
const job = JSON.parse(process.argv[2] ?? '') as Job;
const meter = new Meter();

/** Gives their ids. Unless told otherwise, it keeps to a controller's limit on paths, as our client does. */
async function createGroups(requests: WebSocket): Promise<number[]> {
  const all = streamPaths(job);
  const size = job.oneGroup ? all.length : MAX_GROUP_PATHS;
  const ids: number[] = [];
  for (let start = 0; start < all.length; start += size) {
    const body = { alias: `bare${start}`, frqDivider: 1, paths: all.slice(start, start + size) };
    requests.send(encodeEnvelope(REQUEST_ID_BIT + start, { type: 'CreateGroupMsg', body }));
    const reply = decodeEnvelope(((await once(requests, 'message')) as [Buffer])[0]);
    if (reply.type !== 'GroupStatusMsg' || reply.body.status !== 0) throw new Error('A group was refused.');
    ids.push(reply.body.id);
  }
  return ids;
}

async function main(): Promise<void> {
  const requests = await openSocket(job.url, 'request');
  if (job.work === 'stream') {
    const stream = await openSocket(job.url, 'stream');
    const [first] = await createGroups(requests);
    // The test controller lays a group out in reverse, so the counter comes last.
    stream.on('message', (frame: Buffer) => {
      if (frame.readUIntLE(0, 3) === first) meter.sawCycle(frame.readDoubleLE(frame.length - 8));
    });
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
