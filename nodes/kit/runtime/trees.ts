import { randomUUID } from 'node:crypto';
import type { SystemMode } from '../../../src/links/rules';
import { McxError } from '../../../src/protocol/errors';
import type { ParameterTree } from '../../../src/protocol/tree';
import { DRAFT_KEPT_MS } from '../api';
import { borrowClient, browsableConnection } from './borrowing';
import type { Host } from './host';
import { simulators } from './hosted-simulator';

export interface Browsed {
  tree: ParameterTree;
  /** The same for two connections to one controller. */
  controller: string;
  /** A simulator's own mode. */
  mode?: SystemMode;
}

const MAX_DRAFTS = 4;
const DRAFT = 'draft ';
const drafts = new Map<string, Browsed>();

/** Keeps the tree of a connection that is not deployed, under a name that only its asker knows. */
export function keepDraft(host: Host, browsed: Browsed): string {
  const name = DRAFT + randomUUID();
  drafts.set(name, browsed);
  for (const old of [...drafts.keys()].slice(0, -MAX_DRAFTS)) drafts.delete(old);
  host.clock.after(DRAFT_KEPT_MS, () => drafts.delete(name));
  return name;
}

/** The tree of a deployed connection, or of a draft. */
export async function browse(host: Host, id: string): Promise<Browsed> {
  const draft = drafts.get(id);
  if (draft) return draft;
  if (id.startsWith(DRAFT)) throw new McxError('NOT_CONNECTED', 'The tree is no longer kept. Try again.');
  const connection = browsableConnection(host, id);
  const client = borrowClient(host, connection);
  return client.withTree((tree) => ({
    tree,
    controller: client.options.dialer.controller,
    mode: simulators.find(host, connection.settings.simulator)?.simulator.setup.mode,
  }));
}
