import { connectionProperty, defineFlowNode } from '../kit/editor/define';

defineFlowNode('session', { properties: { connection: connectionProperty } });
