import assert from 'node:assert/strict';
import Ajv from 'ajv/dist/2020';
import { compileExpression } from '../../src/fsm/definition/expression';
import { graphOf, toMermaid } from '../../src/fsm/definition/graph';
import { readDefinition } from '../../src/fsm/definition/read';
import { formatDiagnostic } from '../../src/support/json-document';
import schema from '../../dist/fsm.schema.json';
import { interpret, oven } from '../support/machines';
import { ManualClock } from '../support/manual-clock';

const ovenText = JSON.stringify(oven, null, 1);
const faultsIn = (text) => readDefinition(text).diagnostics.map(formatDiagnostic);

describe('state machine definitions', () => {
  const typos = [
    ['"start": "Heating"', '"start": "Heatng"', '"Heatng"', /no state "Heatng". Did you mean "Heating"/],
    ['temp >= 55', '1 + tmep >= 55', 'tmep', /no signal or variable "tmep". Did you mean "temp"/],
    ['"set": "batches"', '"set": "batch"', '"batch"', /no signal or variable "batch". Did you mean "batches"/],
    ['"onTimeout"', '"ontimout"', '"ontimout"', /key "ontimout" is unknown. Did you mean "onTimeout"/],
    ['"2 min"', '"2 minutes"', '"2 minutes"', /is not a time/],
    ['temp < 30', 'temp = 30', '= 30', /To compare, write ==/],
    ['"initial": "Off"', '"initial": 123', '123', /must be text, not 123/],
    ['"value": true', '"value": True', 'True', /lower case/],
  ];
  for (const [right, wrong, culprit, message] of typos) {
    it(`places and explains ${wrong}`, () => {
      const text = ovenText.replace(right, wrong);
      const before = text.slice(0, text.indexOf(culprit)).split('\n');
      const { definition, diagnostics } = readDefinition(text);
      assert.deepEqual([definition, diagnostics.length], [undefined, 1]);
      assert.deepEqual([diagnostics[0].line, diagnostics[0].column], [before.length, before.at(-1).length + 1]);
      assert.match(diagnostics[0].message, message);
    });
  }

  it('finds several faults at once, and warns of unreachable states', () => {
    assert.equal(faultsIn(ovenText.replaceAll('"Fault"\n', '"Falt"\n')).length, 3);
    const { definition, diagnostics } = readDefinition(
      '{"initial": "A", "states": {"A": {}, "B": {"on": {"x": "C"}}, "C": {},}} // ok',
    );
    assert.ok(definition);
    assert.deepEqual(
      diagnostics.map(({ severity, path }) => `${severity} ${path}`),
      ['warning states.B', 'warning states.C'],
    );
  });

  it('refuses what is too large, too deep or ambiguous', () => {
    assert.match(faultsIn('['.repeat(100_000))[0], /nests deeper than 64/);
    assert.match(faultsIn(' '.repeat(2 ** 20 + 1))[0], /longer than/);
    assert.match(faultsIn('{"initial": "A", "states": {"A": {}, "A": {}}}')[0], /stands twice/);
    assert.match(faultsIn('{"initial": "toString", "states": {"A": {}}}')[0], /no state "toString"/);
    assert.match(
      faultsIn('{"initial": "A", "states": {"A": {"enter": {"send": "x", "raise": "y"}}}}')[0],
      /"raise" does not go with "send"/,
    );
  });

  it('handles an error before any "when" of the state that raised it', () => {
    const Check = {
      enter: { error: 'too hot', level: 'emergencyStop' },
      when: { if: 'true', to: 'Run' },
      on: { emergencyStop: 'Fault' },
    };
    const states = { Off: { on: { go: 'Check' } }, Check, Run: {}, Fault: {} };
    const { machine } = interpret({ initial: 'Off', states }, { clock: new ManualClock() });
    machine.executeEvent('go');
    assert.equal(machine.activeState, 'Fault');
  });

  it('agrees with its JSON Schema', () => {
    const validate = new Ajv({ strict: false }).compile(schema);
    assert.deepEqual([validate(oven), validate({ ...oven, initail: 'Off' })], [true, false]);
  });

  it('exports to Mermaid, with names as text', () => {
    const lines = toMermaid(graphOf(readDefinition(ovenText.replaceAll('Ready', '<b>\\"R')).definition)).split('\n');
    for (const line of [
      '  [*] --> s0',
      '  state "#60;b#62;#34;R" as s2',
      '  s1 --> s3: after 2 min',
      '  s2 --> s3: cool times out',
      '  any --> s3: emergencyStop',
    ]) {
      assert.ok(lines.includes(line), line);
    }
  });

  it('runs exit, do and enter in that order, and queues steps', () => {
    const clock = new ManualClock();
    const sent = [];
    const { machine } = interpret(
      {
        initial: 'A',
        states: {
          A: {
            exit: { send: 'exit' },
            on: {
              go: [
                { if: 'data > 5', to: 'A' },
                { do: [{ send: 'do' }, { queue: 'step', expr: 'data * 2' }], to: 'B' },
              ],
            },
          },
          B: { enter: { send: 'enter' }, on: { step: { do: { send: { topic: 't' }, expr: "'got ' + data" } } } },
        },
      },
      { clock, send: ({ payload }) => sent.push(payload) },
    );
    machine.executeEvent('go', 2);
    machine.iterate();
    assert.deepEqual(sent, ['exit', 'do', 'enter', 'got 4']);
  });
});

describe('expressions', () => {
  const variables = new Map(Object.entries({ n: 4, list: [1, -5, 3] }));
  const evaluate = (source, data = undefined) =>
    compileExpression(source, { signals: new Set(), variables: new Set(variables.keys()), hint: () => '' }).evaluate(
      { variables },
      data,
    );

  it('give what JavaScript gives', () => {
    const cases = {
      '1 + n * 2 ** 2': 17,
      'n > 3 && !(n % 2)': true,
      'list[n - 3] + list.length': -2,
      'n & 4 ? "on" : "off"': 'on',
      'abs(min(list))': 5,
      'data.a.b ?? 9': 9,
    };
    for (const [source, expected] of Object.entries(cases)) assert.equal(evaluate(source, {}), expected, source);
  });

  it('reach no prototype and no global', () => {
    for (const source of [
      'process',
      'this',
      'Math.PI',
      'n.constructor',
      'list["__proto__"]',
      'list.map(abs)',
      'eval("1")',
      'toString()',
      'n; n',
      '',
    ]) {
      assert.throws(() => evaluate(source), undefined, source);
    }
    const data = {
      key: 'constructor',
      run: () => 1,
      get trap() {
        return assert.fail('a getter ran');
      },
    };
    for (const source of [
      'list[data.key]',
      'data[data.key]',
      'data["__pro" + "to__"]',
      'data.toString',
      'data.run',
      'data.trap',
    ]) {
      assert.equal(evaluate(source, data), undefined, source);
    }
  });

  it('fail where JavaScript would guess', () => {
    for (const [source, data] of [
      ['data < 5', null],
      ['data < 5', ''],
      ['data + 1', '5'],
      ['list > 0'],
      ['list == 1'],
    ]) {
      assert.throws(() => evaluate(source, data), undefined, source);
    }
  });
});

describe('a definition with a flood of mistakes', () => {
  it('has its first ones reported, at their places', () => {
    const go = [...Array(1000).fill('A'), ...Array(20_000).fill(0)];
    const { diagnostics } = readDefinition(JSON.stringify({ states: { A: { on: { go } } }, initial: 'A' }));
    assert.deepEqual([diagnostics[0].path, diagnostics[0].column], ['states.A.on.go[1000]', 4029]);
    assert.ok(diagnostics.length <= 200 && diagnostics.every(({ message }) => /must be text.*not 0/.test(message)));
  });
});
