import { once } from 'node:events';
import { WebSocket } from 'ws';
import { endpointUrl, parseAddress } from '../../src/protocol/address';
import { encodeEnvelope, REQUEST_ID_BIT, subprotocols } from '../../src/protocol/envelope';
import type { Endpoint } from '../../src/protocol/transport';
import { signalPath } from '../job';

export const GET_REQUEST = encodeEnvelope(REQUEST_ID_BIT, { type: 'GetParameterMsg', body: { path: signalPath(0) } });

export async function openSocket(url: string, endpoint: Endpoint): Promise<WebSocket> {
  const socket = new WebSocket(endpointUrl(parseAddress(url), endpoint), subprotocols[endpoint], {
    perMessageDeflate: false,
  });
  await once(socket, 'open');
  return socket;
}
