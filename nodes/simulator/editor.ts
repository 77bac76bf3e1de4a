import { defineConfigNode } from '../editor/define';

defineConfigNode('simulator', {
  properties: {
    demo: { value: true },
    listen: { value: '' },
    tls: { value: '', type: 'tls-config', required: false },
  },
});
