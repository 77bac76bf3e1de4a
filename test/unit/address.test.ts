import assert from 'node:assert/strict';
import { endpointUrl, parseAddress } from '../../src/protocol/address';

describe('addresses', () => {
  const forms = {
    'wss://localhost:5568:5567': ['wss://localhost:5568/', 'wss://localhost:5567/'],
    ' WS://127.0.0.1:5558:5557/ ': ['ws://127.0.0.1:5558/', 'ws://127.0.0.1:5557/'],
    'wss://localhost': ['wss://localhost:443/mcx_req', 'wss://localhost:443/mcx_sub'],
    localhost: ['wss://localhost:443/mcx_req', 'wss://localhost:443/mcx_sub'],
    'ws://localhost': ['ws://localhost:80/mcx_req', 'ws://localhost:80/mcx_sub'],
    'wss://localhost:8443': ['wss://localhost:8443/mcx_req', 'wss://localhost:8443/mcx_sub'],
    'wss://localhost:443:443': ['wss://localhost:443/mcx_req', 'wss://localhost:443/mcx_sub'],
    'wss://localhost/cell2/mcx_req': ['wss://localhost:443/cell2/mcx_req', 'wss://localhost:443/cell2/mcx_sub'],
    'wss://[::1]:5568:5567': ['wss://[::1]:5568/', 'wss://[::1]:5567/'],
    '[::1]': ['wss://[::1]:443/mcx_req', 'wss://[::1]:443/mcx_sub'],
  };
  for (const [text, expected] of Object.entries(forms)) {
    it(`reads "${text}"`, () => {
      assert.deepEqual(
        ['request', 'stream'].map((endpoint) => endpointUrl(parseAddress(text), endpoint)),
        expected,
      );
    });
  }

  it('says what is wrong, and never repeats a password', () => {
    const faults = {
      '': /empty/,
      'http://localhost': /ws:\/\//,
      'wss://::1': /brackets/,
      'localhost:70000': /port 70000/,
      'wss://*:1:2': /no host/,
    };
    for (const [text, message] of Object.entries(faults)) assert.throws(() => parseAddress(text), { message });
    assert.throws(
      () => parseAddress('wss://me:secret@localhost'),
      (error) => !error.message.includes('secret'),
    );
  });
});
