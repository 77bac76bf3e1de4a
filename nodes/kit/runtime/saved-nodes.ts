import { quote } from '../../../src/support/text';
import type { Host, Settings } from './host';

/** Why Node-RED runs no flows, while it runs none. */
let halt: string | undefined;

export function followRuntimeState({ RED }: Host): void {
  RED.events.on('flows:starting', () => (halt = undefined));
  RED.events.on('runtime-event', ({ id, payload }: { id: string; payload?: { state?: string; error?: string } }) => {
    if (id !== 'runtime-state') return;
    if (payload?.state === 'safe') halt = 'Node-RED is in safe mode. Deploy to start the flows';
    else if (payload?.state === 'stop')
      halt = payload.error ? 'the flows are waiting for missing node types or modules' : 'the flows are stopped';
  });
}

/** A node as it was deployed, whether it runs or not. A copy in a subflow has its instance's id in front of its own. */
export function savedNode(host: Host, id: unknown): Settings | undefined {
  if (typeof id !== 'string') return undefined;
  const matches: Settings[] = [];
  host.RED.nodes.eachNode((node) => {
    if (node.id === id || id.endsWith(`-${node.id}`)) matches.push(node as unknown as Settings);
  });
  const isInSubflow = ({ z }: Settings): boolean => z !== id && savedNode(host, z)?.type === 'subflow';
  return matches.find((saved) => saved.id === id) ?? matches.find(isInSubflow);
}

export function savedCredentials({ RED }: Host, id: string): Settings {
  return (RED.nodes.getCredentials(id) as Settings | undefined) ?? {};
}

/** Why a deployed config node does not run, as a sentence. Undefined if no such node is deployed. */
export function whyNotRunning(host: Host, noun: string, id: unknown): string | undefined {
  const saved = savedNode(host, id);
  if (!saved) return undefined;
  const subject = `The ${noun}${typeof saved.name === 'string' && saved.name !== '' ? ` ${quote(saved.name)}` : ''}`;
  const owner = savedNode(host, saved.z);
  if (saved.d === true) return `${subject} is disabled. Enable it in its dialog.`;
  if (owner?.disabled === true) return `${subject} belongs to a flow that is disabled.`;
  if (halt !== undefined) return `${subject} is not running, because ${halt}.`;
  if (owner?.type === 'subflow') return `${subject} is inside a subflow that has no running instance.`;
  return `${subject} has not started.`;
}

/** For a flow node whose config node cannot be had. */
export function whyUnavailable(host: Host, noun: string, id: unknown): string {
  return whyNotRunning(host, noun, id) ?? `This node has no ${noun}. Choose one in its dialog.`;
}
