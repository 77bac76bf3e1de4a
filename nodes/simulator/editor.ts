import { editCodeTabs } from '../kit/editor/code-tabs';
import { defineConfigNode } from '../kit/editor/define';

defineConfigNode('simulator', {
  properties: {
    demo: { value: true },
    package: { value: '' },
    snapshot: { value: '' },
    parameters: { value: '' },
    linking: { value: '' },
    mode: { value: '' },
    listen: { value: '' },
    tls: { value: '', type: 'tls-config', required: false },
  },
  open: (node) => editCodeTabs($('.mcx-simulator-code'), node, 'simulator', ['parameters', 'linking'], 'json'),
});
