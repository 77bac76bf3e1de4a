import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseObject, patchJson, typedText, typedValue } from '../../nodes/kit/editor/json-patch';
import { formatPathList, parsePathList } from '../../nodes/kit/editor/path-csv';
import { TableModel } from '../../nodes/fsm/editor/table-model';
import { tank } from '../support/tank';
import { oven } from '../support/machines';

describe('path lists', () => {
  const [a, b] = ['root/A/x', 'root/B/y z'];
  const spellings = [
    `${a}, ${b}`,
    `"${a}";"${b}";`,
    `${a},mm\n${b},rad`,
    `Title\n\nname\tpath\nfirst\t${a}\nsecond\t${b}`,
    `sep=;\r\npath;copy of\r\n${a};root/C\r\n${b};`,
    `path,note\n${a},left\tupper\n${b},right`,
    `path,note\n${a},"left\tupper"\n${b},"right\tlower"`,
    `path,note\n${a},left;upper\n${b},right;lower`,
    `name;path\nleft\tupper;${a}\nright;${b}`,
    `${a},left\tupper\n${b},right`,
    `${a},"left\tupper"\n${b},"right\tlower"`,
    `${a}\t,mm\n${b},rad`,
    `${a}\tleft, upper\n${b}\tright, lower`,
    `Paths\r${a}\r\r${b}\r${a}`,
  ];
  for (const text of spellings)
    it(`reads ${JSON.stringify(text)}`, () => assert.deepEqual(parsePathList(text), { paths: [a, b], skipped: 0 }));

  it('keeps a comma that is part of a path, and counts rows without one', () => {
    assert.deepEqual(parsePathList(`root/IO/left, upper\n${a}\nnonsense`), {
      paths: ['root/IO/left, upper', a],
      skipped: 1,
    });
  });

  it('takes nothing from a list with an open quote, and tells its line', () => {
    for (const text of [`path;note\n${a};"5 inch\n${b};b`, `${a}\n"${b}\n${a}`, `sep=;\n${a};"x\n${b};"y"`])
      assert.deepEqual(parsePathList(text), { paths: [], skipped: 0, badQuoteLine: 2 }, text);
  });

  it('counts bad rows before the first path too', () => {
    assert.deepEqual(parsePathList(`/${a}\nRoot/A/y\n${b}`), { paths: [b], skipped: 2 });
    assert.deepEqual(parsePathList(`path;copy of\n/${a};\n${b};${a}`), { paths: [b], skipped: 1 });
  });

  it('reads back what it writes, and writes no formula', () => {
    const paths = fc.uniqueArray(fc.stringMatching(/^root\/[a-c,;" ]{0,6}z$/), { minLength: 1 });
    fc.assert(
      fc.property(paths, fc.constantFrom('csv', 'lines'), (list, format) =>
        assert.deepEqual(parsePathList(formatPathList(list, format)).paths, list),
      ),
    );
    assert.match(formatPathList(['=1+1'], 'csv'), /"'=1\+1"/);
  });
});

describe('editing JSON in place', () => {
  it('reaches any object from any other', () => {
    const { object } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.nat(3),
        fc.constant('//'),
        fc.array(tie('value'), { maxLength: 3 }),
        tie('object'),
      ),
      object: fc.dictionary(fc.constantFrom('a', 'b', 'c'), tie('value'), { noNullPrototype: true }),
    }));
    const commented = (value, comments) =>
      JSON.stringify(value, null, 1).replaceAll('\n', comments ? ' // note, "\n' : '\n');
    const check = (before, after, comments) =>
      assert.deepEqual(parseObject(patchJson(commented(before, comments), after)), after);
    fc.assert(fc.property(object, object, fc.boolean(), check), { numRuns: 2000 });
  });

  it('leaves comments, unknown keys and long numbers as they were', () => {
    const text = '{ // top\n "Odd": 18446744073709551615, "List": [\n {"a": 1}, // first\n {"a": 2} // second\n ] }';
    const model = parseObject(text);
    model.List.shift();
    assert.equal(
      patchJson(text, model).replace(/\s+/g, ' '),
      '{ // top "Odd": 18446744073709551615, "List": [ // first {"a": 2} // second ] }',
    );
  });

  it('shows a value as text that reads back as that value', () => {
    for (const value of [1.5, 'abc', '12', '', true, [1, 2], '18446744073709551615'])
      assert.deepEqual(typedValue(typedText(value)), value);
  });
});

describe('a state machine as a table', () => {
  it('changes nothing by itself', () => {
    const model = new TableModel(structuredClone(oven));
    model.storeTransitions();
    assert.equal(JSON.stringify(model.definition), JSON.stringify(oven));
  });

  it('keeps the comments of a state that is renamed to a number', () => {
    const text = '{"initial": "A", "states": {"A": {}, "B": { /* closes first */ "on": {"x": "B"}}}}';
    const model = new TableModel(parseObject(text));
    model.renameState('B', '20');
    assert.equal(patchJson(text, model.definition).replace(/\s/g, ''), text.replaceAll('B', '20').replace(/\s/g, ''));
  });

  it('renames a signal wherever it is named, and nowhere else', () => {
    const source = `@ > 1 && min(@, 2) < data.min && minimum != 'min' ? -@ : @[0]`;
    const set = { set: '@', expr: source };
    const definition = JSON.stringify({
      signals: { '@': 'root/min' },
      states: {
        A: {
          enter: set,
          exit: [{ send: 'min', expr: source }],
          when: { if: source, do: [set] },
          after: { time: 1, do: set },
        },
      },
      on: { min: [{ if: source, until: source, do: set }] },
    });
    const model = new TableModel(JSON.parse(definition.replaceAll('@', 'min')));
    model.renameSignal('min', 'low');
    assert.equal(JSON.stringify(model.definition), definition.replaceAll('@', 'low'));
  });

  it('loses neither a guard nor a time when a trigger changes', () => {
    const states = { A: { on: { go: { if: 'safe', to: 'B' } } }, B: { after: { time: '5 min', to: 'A' } } };
    const model = new TableModel(structuredClone({ states }));
    const [guarded, timed] = model.transitions;
    const through = (row, ...triggers) => triggers.map((trigger) => model.moveTransition(row, row.from, trigger));
    assert.deepEqual(through(guarded, 'when', 'after', 'event'), [undefined, 'hasGuard', undefined]);
    assert.deepEqual(through(timed, 'when', 'event', 'when', 'after').filter(Boolean), []);
    model.storeTransitions();
    assert.equal(JSON.stringify(model.definition.states), JSON.stringify(states));
  });

  it('keeps nested states, holds, safe values and interlocks through other edits', () => {
    const model = new TableModel(structuredClone(tank));
    assert.deepEqual(model.stateNames, ['Off', 'Running', 'Filling', 'Full', 'Fault']);
    const renames = {
      Filling: 'Pumping',
      Running: 'Busy',
      Fault: 'Broken',
      pump: 'motor',
      lidOpen: 'lid',
      level: 'mm',
    };
    let expected = JSON.stringify(tank).replace('pumpOn', 'on');
    model.setPath('pump', 'root/Tank/on');
    for (const [from, to] of Object.entries(renames)) {
      if (from in tank.signals) model.renameSignal(from, to);
      else model.renameState(from, to);
      expected = expected.replace(new RegExp(`(?<!/)${from}`, 'g'), to);
    }
    assert.equal(JSON.stringify(model.definition), expected);
  });

  it('leaves a parent whole when its children are removed', () => {
    const model = new TableModel(structuredClone(tank));
    model.removeState('Filling');
    assert.equal(model.definition.states.Running.initial, 'Full');
    model.removeState('Full');
    model.storeTransitions();
    assert.equal(JSON.stringify(model.definition.states.Running), '{"on":{"stop":"Off"}}');
  });

  it('renames a state wherever it is named', () => {
    const model = new TableModel(structuredClone(oven));
    model.renameState('Fault', 'Broken');
    model.renameState('Off', 'Cold');
    assert.equal(
      JSON.stringify(model.definition),
      JSON.stringify(oven).replaceAll('Fault', 'Broken').replaceAll('Off', 'Cold'),
    );
  });
});
