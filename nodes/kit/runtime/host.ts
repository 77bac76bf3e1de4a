import type { Node, NodeAPI, NodeDef, NodeMessage } from 'node-red';
import type { Clock } from '../../../src/support/clock';
import { Signal } from '../../../src/support/signal';

/** What the nodes need from their surroundings. */
export interface Host {
  readonly RED: NodeAPI;
  readonly clock: Clock;
}

/** A node's saved properties. Flows are edited by hand and the editor saves numbers as text, so none has a type yet. */
export type Settings = Readonly<Record<string, unknown>>;
export type Message = NodeMessage & Record<string, unknown>;
export type Credentials = Record<'username' | 'password', unknown>;

const loginCredentials = { username: { type: 'text' }, password: { type: 'password' } } as const;

/** The end of each deploy. One listener of Node-RED's serves every node, since it takes more than ten for a leak. */
export const flowsStarted = new Signal();

/** Registers a type whose nodes are wired up by `setUp`. */
export function defineNode(
  { RED }: Host,
  type: string,
  setUp: (node: Node<Credentials>, settings: Settings) => void,
  options: { login?: boolean } = {},
): void {
  function construct(this: Node<Credentials>, definition: NodeDef): void {
    RED.nodes.createNode(this, definition);
    setUp(this, definition as unknown as Settings);
  }
  RED.nodes.registerType(type, construct, options.login ? { credentials: loginCredentials } : undefined);
}

/** One of the settings that Node-RED itself keeps. A storage module need not keep any, and Node-RED then throws. */
export function storedSetting({ RED }: Host, key: string): unknown {
  try {
    return (RED.settings as unknown as { get(key: string): unknown }).get(key);
  } catch {
    return undefined;
  }
}

/** Node-RED leaves `credentials` undefined where none are stored. */
export function loginOf(node: Node<Credentials>): { username: string; password: string } {
  const stored = node.credentials as Credentials | undefined;
  // An environment variable may have made a number of either.
  const text = (value: unknown): string =>
    typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  return { username: text(stored?.username), password: text(stored?.password) };
}

/** The objects behind the running nodes of one type. */
export class NodeIndex<T> {
  private readonly byNode = new Map<Node, T>();

  add(node: Node, value: T): void {
    this.byNode.set(node, value);
    node.on('close', () => this.byNode.delete(node));
  }

  entries(): [Node, T][] {
    return [...this.byNode];
  }

  find({ RED }: Host, id: unknown): T | undefined {
    const node = typeof id === 'string' && id !== '' ? (RED.nodes.getNode(id) as Node | null) : null;
    return node ? this.byNode.get(node) : undefined;
  }
}
