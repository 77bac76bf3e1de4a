import type { Node } from 'node-red';
import type { Host, NodeIndex } from './host';

/** The names of the subflow instances around a node, outermost first. */
function instancesAround({ RED }: Host, node: Node): string[] {
  const names: string[] = [];
  const ownerOf = ({ z }: Node): Node | null => RED.nodes.getNode(z);
  for (let owner = ownerOf(node); owner?.type.startsWith('subflow:'); owner = ownerOf(owner)) {
    const { type, name } = owner;
    let subflowName = '';
    RED.nodes.eachNode((saved) => {
      if (type === `subflow:${saved.id}`) subflowName = saved.name;
    });
    names.unshift(name ?? subflowName);
  }
  return names;
}

/** Running nodes, each under a name that no other has. */
export function listNodes<T>(host: Host, index: NodeIndex<T>, unnamed: string): { id: string; name: string }[] {
  const uses = new Map<string, number>();
  return index.entries().map(([node]) => {
    const name = [...instancesAround(host, node), node.name ?? unnamed].join(' / ');
    const use = (uses.get(name) ?? 0) + 1;
    uses.set(name, use);
    return { id: node.id, name: use > 1 ? `${name} (${use})` : name };
  });
}
