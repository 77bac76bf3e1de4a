import { Writer } from 'protobufjs';
import { keysOf } from '../support/collections';
import { messageOf } from '../support/text';
import { McxError } from './errors';
import { messageHashes, type Message, type MessageType } from './messages';
import { motionHashes } from './motion-messages';
import { motionType, protoType } from './schema';

const ID_BYTES = 4;
const HASH_BYTES = 4;
const HELLO_PREFIX = 'MCXH\x01';

/** Every request id has this bit; it also ends the list of hops that an NNG device may put in front. */
export const REQUEST_ID_BIT = 0x80000000;
export const COOKIE_LENGTH = 32;
export const subprotocols = { request: 'rep.sp.nanomsg.org', stream: 'pub.sp.nanomsg.org' } as const;

const codecs = [
  ...keysOf(messageHashes).map((type) => ({ type, hash: messageHashes[type], proto: protoType(type) })),
  ...keysOf(motionHashes).map((type) => ({ type, hash: motionHashes[type], proto: motionType(type) })),
];
const codecsByHash = new Map(codecs.map((codec) => [codec.hash, codec]));
const codecsByType = Object.fromEntries(codecs.map((codec) => [codec.type, codec])) as Record<
  MessageType,
  (typeof codecs)[number]
>;

/** Request id, type hash, protobuf body. */
export function encodeEnvelope(id: number, message: Message): Buffer {
  const { hash, proto } = codecsByType[message.type];
  const writer = Writer.create().fixed32(0).fixed32(hash);
  const bytes = proto.encode(message.body, writer).finish() as Buffer;
  bytes.writeUInt32BE(id, 0);
  return bytes;
}

export function withoutId(envelope: Buffer): Buffer {
  return envelope.subarray(ID_BYTES);
}

export function envelopeId(envelope: Buffer): number | undefined {
  return envelope.length < ID_BYTES ? undefined : envelope.readUInt32BE(0);
}

export function decodeEnvelope(envelope: Buffer): Message {
  if (envelope.length < ID_BYTES + HASH_BYTES) {
    throw new McxError('FAILED_TO_DECODE', `A message of ${envelope.length} bytes is too short to have a type.`);
  }
  const hash = envelope.readUInt32LE(ID_BYTES);
  const codec = codecsByHash.get(hash);
  if (!codec) throw new McxError('FAILED_TO_DECODE', `The message type 0x${hash.toString(16)} is unknown.`);
  try {
    const body: unknown = codec.proto.decode(envelope.subarray(ID_BYTES + HASH_BYTES));
    return { type: codec.type, body } as Message;
  } catch (error) {
    throw new McxError('FAILED_TO_DECODE', `A ${codec.type} is damaged: ${messageOf(error)}.`);
  }
}

/** The one message that a client sends on the publish socket. */
export function encodeHello(cookie: string): Buffer {
  return Buffer.from(HELLO_PREFIX + cookie, 'latin1');
}

export function decodeHello(bytes: Buffer): string | undefined {
  if (bytes.length !== HELLO_PREFIX.length + COOKIE_LENGTH) return undefined;
  const text = bytes.toString('latin1');
  return text.startsWith(HELLO_PREFIX) ? text.slice(HELLO_PREFIX.length) : undefined;
}
