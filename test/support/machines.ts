import assert from 'node:assert/strict';
import { Interpreter } from '../../src/fsm/definition/interpreter';
import { readDefinition } from '../../src/fsm/definition/read';

export const oven = {
  initial: 'Off',
  signals: { temp: 'root/Plant/temperature', heater: 'root/Plant/heaterOn' },
  variables: { batches: 0 },
  states: {
    Off: { on: { start: 'Heating' } },
    Heating: {
      enter: [{ set: 'heater', value: true }],
      exit: [{ set: 'heater', value: false }],
      when: [{ if: 'temp >= 55', to: 'Ready' }],
      after: { time: '2 min', to: 'Fault' },
    },
    Ready: {
      enter: [{ set: 'batches', expr: 'batches + 1' }],
      on: { cool: { until: 'temp < 30', timeout: '90 s', to: 'Off', onTimeout: 'Fault' } },
    },
    Fault: { on: { acknowledge: 'Off' } },
  },
  on: { emergencyStop: 'Fault' },
};

/** A started machine with no controller. */
export function interpret(source, surroundings) {
  const { definition, diagnostics } = readDefinition(JSON.stringify(source));
  assert.ok(definition, JSON.stringify(diagnostics));
  const interpreter = new Interpreter(definition, {
    signals: { pending: false },
    send: () => undefined,
    ...surroundings,
  });
  interpreter.machine.start();
  return interpreter;
}
