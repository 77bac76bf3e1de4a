import { defineConfigNode, numberProperty, showWhen, simulatorProperty, textValue } from '../../editor/define';
import { RED, t } from '../../editor/red';
import { addSidebar, removeSidebar } from '../../editor/sidebar';
import { addTestButton } from './test-button';

const isChosen = (id: string): boolean => id !== '' && id !== '_ADD_';

defineConfigNode(
  'connection',
  {
    properties: {
      url: {
        value: '',
        validate(url) {
          const choice = $('#node-config-input-simulator');
          const simulator = textValue(choice.length > 0 ? choice.val() : this.simulator);
          return textValue(url).trim() !== '' || isChosen(simulator) || t('connection.needsTarget');
        },
      },
      simulator: { ...simulatorProperty, required: false },
      tls: { value: '', type: 'tls-config', required: false },
      checkHostname: { value: true },
      fingerprint: { value: '' },
      timeout: numberProperty(2000, 1),
      readOnly: { value: false },
    },
    label(node) {
      const simulator = textValue(node.simulator);
      return isChosen(simulator)
        ? textValue(RED.nodes.node(simulator)?.name) || t('common.simulator')
        : textValue(node.url);
    },
    open(node) {
      showWhen($('#node-config-input-simulator'), '.mcx-remote', (id) => !isChosen(id));
      addTestButton(node);
      return undefined;
    },
  },
  { onpaletteadd: addSidebar, onpaletteremove: removeSidebar },
);
