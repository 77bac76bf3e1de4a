import { defineConfigNode, numberProperty, showWhen, simulatorProperty, textValue } from '../../kit/editor/define';
import { openDialogs } from '../../kit/editor/drafts';
import { whileInPalette } from '../../kit/editor/palette';
import { RED, t, type EditedNode } from '../../kit/editor/red';
import { chosenConfig } from '../../kit/editor/widgets';
import { editTags, tagsProperty } from './tag-tab';
import { addTestButton } from './test-button';
import { followSettings } from './typed';

const input = (name: string): JQuery => $(`#node-config-input-${name}`);
const isChosen = (id: string): boolean => id !== '' && id !== '_ADD_';
let beingEdited: string | undefined;

/** Node-RED calls the same validator for an open dialog and for a saved node. */
function current(node: EditedNode, name: string): string {
  return textValue((node.id === beingEdited ? input(name).val() : undefined) ?? node[name]);
}

/**
 * Node-RED blanks `simulator` when that node is deleted or goes out of scope, and asks nobody. So a connection that
 * does not say what it is for gets its mark as it enters the editor, before either can happen.
 */
function markSimulated(added: EditedNode): void {
  // The node behind the editor's proxy, which refuses changes on a locked flow.
  const node = (added.__node__ ?? added) as EditedNode;
  if (node.type !== 'mcx-connection' || !isChosen(textValue(node.simulator))) return;
  if (['', 'controller'].includes(textValue(node.connectTo))) node.connectTo = 'simulator';
}

/** Choosing a simulator is enough to go to one. Only choosing "controller" leads back. */
function coupleChoices(): void {
  const [connectTo, simulator] = [input('connectTo'), input('simulator')];
  simulator.on('change', () => {
    if (chosenConfig(simulator) !== '' && connectTo.val() === 'controller')
      connectTo.val('simulator').trigger('change');
  });
  connectTo.on('change', () => {
    if (connectTo.val() === 'controller') simulator.val('_ADD_').trigger('change');
  });
  showWhen(connectTo, '.mcx-remote', (choice) => choice !== 'simulator');
}

defineConfigNode('connection', {
  properties: {
    connectTo: {
      value: 'controller',
      validate(choice) {
        return choice !== 'simulator' || isChosen(current(this, 'simulator')) || t('connection.needsSimulator');
      },
    },
    url: {
      value: '',
      validate(url) {
        const simulated = current(this, 'connectTo') === 'simulator' || isChosen(current(this, 'simulator'));
        return textValue(url).trim() !== '' || simulated || t('connection.needsTarget');
      },
    },
    simulator: { ...simulatorProperty, required: false },
    tls: { value: '', type: 'tls-config', required: false },
    checkHostname: { value: true },
    fingerprint: { value: '' },
    timeout: numberProperty(2000, 1),
    readOnly: { value: false },
    tags: tagsProperty,
  },
  label(node) {
    const simulator = textValue(node.simulator);
    if (isChosen(simulator)) return textValue(RED.nodes.node(simulator)?.name) || t('common.simulator');
    return node.connectTo === 'simulator' ? t('connection.noSimulator') : textValue(node.url);
  },
  open(node) {
    beingEdited = node.id;
    coupleChoices();
    addTestButton(followSettings(node));
    return {
      ...editTags(node),
      close() {
        beingEdited = undefined;
        openDialogs.delete(node.id);
      },
    };
  },
});

whileInPalette({
  add: () => RED.events.on('nodes:add', markSimulated),
  remove: () => RED.events.off('nodes:add', markSimulated),
});
