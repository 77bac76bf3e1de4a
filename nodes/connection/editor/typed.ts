import { openDialogs } from '../../kit/editor/drafts';
import { RED, type EditedNode } from '../../kit/editor/red';
import { chosenConfig, valueOf } from '../../kit/editor/widgets';

/** Lets the Tags tab browse what the Settings tab holds. Returns the function that reads those settings. */
export function followSettings({ id, type }: EditedNode): () => EditedNode {
  // The form is off the page while another tray lies over it.
  const form = $('#mcx-connection-settings').closest('.mcx-form');
  const input = (name: string): JQuery => form.find(`#node-config-input-${name}`);
  const texts = (...names: string[]): object => Object.fromEntries(names.map((name) => [name, valueOf(input(name))]));
  const typed = (): EditedNode => ({
    id,
    type,
    changed: true,
    ...texts('connectTo', 'url', 'fingerprint', 'timeout'),
    simulator: chosenConfig(input('simulator')),
    tls: chosenConfig(input('tls')),
    checkHostname: input('checkHostname').is(':checked, :indeterminate'),
    credentials: texts('username', 'password'),
  });
  const atFirst = JSON.stringify(typed());
  openDialogs.set(id, () => (RED.nodes.node(id) && JSON.stringify(typed()) === atFirst ? undefined : typed()));
  return typed;
}
