import { connectionProperty, defineFlowNode, numberProperty, showWhen, textValue } from '../kit/editor/define';
import { alarmTextsProperty, editAlarmTexts } from './editor/alarm-texts';

defineFlowNode('machine', {
  properties: {
    connection: connectionProperty,
    command: { value: '' },
    mode: { value: '' },
    timeout: numberProperty(10_000, 1),
    alarmTexts: alarmTextsProperty,
  },
  outputLabels: ['machine.reached', 'machine.changes', 'machine.alarms'],
  label: ({ command, mode }) =>
    (command === 'mode' ? `mode ${textValue(mode)}`.trim() : textValue(command)) || undefined,
  open(node) {
    showWhen(
      $('#node-input-command'),
      '.mcx-machine-mode',
      (command) => !/^(engage|idle|off|acknowledge|emergencyStop)$/.test(command),
    );
    return { save: editAlarmTexts($('.mcx-alarm-texts'), node) };
  },
});
