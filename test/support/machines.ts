import assert from 'node:assert/strict';
import { Runner } from '../../src/control/fsm/runner';
import { Scanner } from '../../src/control/fsm/scan';
import { newEvent } from '../../src/fsm/event-queues';
import { readDefinition } from '../../src/fsm/definition/read';
import { ManualClock } from './manual-clock';
import { ModelClient } from './model-client';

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

/** A started machine with no controller. Its signals are in `values`, and each write is accepted at once. */
export function interpret(source, { clock, values = {}, send = undefined, failed = undefined }) {
  const { definition, diagnostics } = readDefinition(JSON.stringify(source));
  assert.ok(definition, JSON.stringify(diagnostics));
  const scanner = new Scanner(definition);
  const image = { at: 0, lacks: () => undefined, read: (name) => values[name], typeOf: () => undefined };
  const reports = [];
  const apply = (effects) => {
    for (const report of effects.reports) {
      reports.push(report);
      if (report.kind === 'sent') send?.(report.message);
      if (report.kind === 'failed') failed?.(report.error);
    }
    for (const { signal, value } of effects.writes) values[signal] = value;
    if (effects.writes.length > 0) apply(scanner.scan(image, clock.now()));
  };
  apply(scanner.start(image, clock.now()));
  const machine = {
    get activeState() {
      return scanner.chart.leaf;
    },
    executeEvent(name, data = undefined) {
      scanner.mail.add('external', newEvent(name, data));
      apply(scanner.scan(image, clock.now()));
    },
    iterate() {
      scanner.observe(image, clock.now());
      scanner.cycleDue = true;
      apply(scanner.scan(image, clock.now()));
    },
  };
  return { machine, variables: scanner.evaluator.variables, values, reports };
}

/** A machine, not yet begun, on a model of a client. Each key of `values` is a signal with that path. */
export function onModel(source, values, lag = undefined) {
  const clock = new ManualClock();
  const client = new ModelClient(clock, values, lag);
  const signals = { ...Object.fromEntries(Object.keys(values).map((name) => [name, name])), ...source.signals };
  const { definition, diagnostics } = readDefinition(JSON.stringify({ ...source, signals }));
  assert.ok(definition, JSON.stringify(diagnostics));
  const reports = [];
  const listener = { report: (report) => reports.push(report), scanned: () => undefined };
  const runner = new Runner({ definition, client, clock, cycleMs: 10 }, listener);
  return {
    clock,
    client,
    runner,
    reports,
    post: (name, priority = undefined) => runner.post(newEvent(name), priority),
  };
}
