import { defineFlowNode, simulatorProperty } from '../editor/define';

defineFlowNode('scenario', { properties: { simulator: simulatorProperty } });
