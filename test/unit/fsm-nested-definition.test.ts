import assert from 'node:assert/strict';
import Ajv from 'ajv/dist/2020';
import { toJSONSchema } from 'zod';
import { graphOf, toMermaid } from '../../src/fsm/definition/graph';
import { readDefinition } from '../../src/fsm/definition/read';
import { definitionSchema } from '../../src/fsm/definition/schema';
import { tank } from '../support/tank';

const tankText = JSON.stringify(tank, null, 1);
const read = (source) => readDefinition(JSON.stringify(source));
const messagesFor = (source) =>
  read(source)
    .diagnostics.map(({ message }) => message)
    .join('\n');
const nest = (depth) => (depth === 0 ? {} : { initial: `S${depth}`, states: { [`S${depth}`]: nest(depth - 1) } });

describe('definitions with nested states, holds and interlocks', () => {
  it('are read into one table of states', () => {
    const { definition, diagnostics } = read({ ...tank, on: { x: { if: 'rose(lidOpen)' } } });
    const { parent, hold, watches } = definition.states.get('Filling');
    assert.deepEqual(diagnostics, []);
    assert.deepEqual([parent, [...hold], [...definition.safe]], ['Running', [['pump', true]], [['pump', false]]]);
    assert.deepEqual(
      [definition.watches, watches, definition.states.get('Running').watches].map((list) =>
        list.map(({ kind }) => kind),
      ),
      [['rose'], ['held'], []],
    );
    assert.deepEqual([...definition.readSignals], ['lidOpen', 'level']);
  });

  const mistakes = [
    ['"pump": true', '"pmp": true', '"pmp"', /no signal "pmp". Did you mean "pump"/],
    ['"pump": true', '"level": 1', '"level": 1', /needs a safe value/],
    ['"safe": false', '"save": false', '"save"', /Did you mean "safe"/],
    ['"safe": false', '"safe": null', 'null', /must be a number or true or false/],
    ['"initial": "Filling"', '"initial": "Filing"', '"Filing"', /Did you mean "Filling"/],
    ['"initial": "Filling"', '"initial": "Fault" ', '"Fault" ,', /no state "Fault" directly in this one/],
    ['"initial": "Filling",', '', '"Running": {', /"initial" is missing/],
    ['"Off": {', '"Off": {"history": true,', '"history"', /needs "states"/],
    ['"Full": {', '"Off" : {}, "Full": {', '"Off" :', /"Off" at the top level too/],
    ['"to": "Full"', '"to": "Ful"', '"Ful"', /Did you mean "Full"/],
    ['"if": "lidOpen"', '"if": "lidOpn"', 'lidOpn', /Did you mean "lidOpen"/],
    ['200 ms', '200 msec', "'200", /is not a time/],
    [", '200 ms'", '', 'held', /Write it as held/],
    ['level < 20', 'rose(data)', 'data', /cannot use data/],
    ['level < 20', 'rose(1)', 'rose', /needs a signal/],
    ['level < 20', 'rose(fell(level))', 'fell', /cannot stand inside rose/],
    ['level < 20', 'chaned(level)', 'chaned', /Did you mean "changed"/],
    ['level < 20', 'bit(level, 64)', '64', /numbered 0 to 63/],
    ['level < 20', 'level & 0b12', '0b12', /not a number such as/],
  ];
  for (const [right, wrong, culprit, message] of mistakes) {
    it(`place and explain ${wrong || `a missing ${right}`}`, () => {
      const text = tankText.replace(right, wrong);
      const before = text.slice(0, text.indexOf(culprit)).split('\n');
      const { definition, diagnostics } = readDefinition(text);
      assert.deepEqual([definition, diagnostics.length], [undefined, 1]);
      assert.match(diagnostics[0].message, message);
      assert.deepEqual([diagnostics[0].line, diagnostics[0].column], [before.length, before.at(-1).length + 1]);
    });
  }

  it('keep to their limits', () => {
    const states = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [`S${index}`, {}]));
    assert.match(messagesFor({ initial: 'A', states: { A: { initial: 'S0', states } } }), /at most 1000 states/);
    assert.equal(messagesFor(nest(16)), '');
    assert.match(messagesFor(nest(17)), /at most 16 deep/);
    const long = 'x'.repeat(65_536);
    for (const more of [
      { variables: { long } },
      { signals: { a: { path: 'a', safe: long } } },
      { signals: { a: { path: 'a', safe: '' } }, states: { S1: { hold: { a: long } } } },
    ])
      assert.match(messagesFor({ ...nest(1), ...more }), /at most 65536 characters/);
  });

  it('warn of an initial state that every entry passes by, but not of what its parent leads to', () => {
    const states = { Outer: { initial: 'A', on: { x: 'Out' }, states: { A: {}, B: {} } }, Out: {} };
    assert.deepEqual(
      read({ initial: 'B', states }).diagnostics.map(({ path }) => path),
      ['states.Outer.states.A'],
    );
  });

  it('agree with the JSON Schema', () => {
    const validate = new Ajv({ strict: false }).compile(toJSONSchema(definitionSchema));
    assert.deepEqual([validate(tank), validate(JSON.parse(tankText.replace('"hold"', '"hodl"')))], [true, false]);
  });

  it('export to Mermaid', () => {
    const { definition } = readDefinition(tankText.replace('"initial": "Filling"', '"history": true, $&'));
    const mermaid = toMermaid(graphOf(definition));
    const running = [
      '  state "Running" as s1 {',
      '    state "Filling" as s2',
      '    state "Full" as s3',
      '    state "H" as hs1',
      '    [*] --> hs1',
      '    hs1 --> s2',
      '  }',
    ];
    for (const part of [running.join('\n'), '  any --> s4: [lidOpen]']) assert.ok(mermaid.includes(part), mermaid);
  });
});
