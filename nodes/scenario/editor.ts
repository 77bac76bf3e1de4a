import { defineFlowNode, simulatorProperty } from '../kit/editor/define';

defineFlowNode('scenario', { properties: { simulator: simulatorProperty } });
