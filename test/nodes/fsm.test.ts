import assert from 'node:assert/strict';
import { assertLoads, clock, loadFlow, node } from '../support/node-helper';

const door = { initial: 'Closed', states: { Closed: { on: { open: 'Open' } }, Open: {} } };
const fsm = (definition) => node('fsm', 'mcx-fsm', { connection: '', definition: JSON.stringify(definition) });

describe('mcx-fsm', () => {
  it('loads', () => assertLoads(fsm(door)));

  it('starts in its initial state by default, and needs no connection', async () => {
    const flow = await loadFlow([fsm(door)]);
    await clock.advance(300);
    assert.deepEqual([flow.payloads('fsm'), flow.status('fsm').text], [['Closed'], 'Closed']);
  });

  it('takes msg.topic as an event', async () => {
    const flow = await loadFlow([fsm(door)]);
    const { payload, previous, event } = await flow.ask('fsm', { topic: 'open' });
    assert.deepEqual([payload, previous, event], ['Open', 'Closed', 'open']);
  });

  it('reports a definition that names no such state', async () => {
    const flow = await loadFlow([fsm({ ...door, initial: 'Ajar' })]);
    const { error } = await flow.ask('fsm', { topic: 'open' });
    assert.equal(error.code, 'INVALID_DEFINITION');
    assert.match(error.message, /"Ajar"/);
  });
});
