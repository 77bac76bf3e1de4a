import { connectionProperty, defineFlowNode } from '../editor/define';

defineFlowNode('session', { properties: { connection: connectionProperty } });
