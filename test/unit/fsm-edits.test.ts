import assert from 'node:assert/strict';
import { completionsOf } from '../../nodes/fsm/editor/model/expression-names';
import { editableForm, Faults } from '../../nodes/fsm/editor/model/faults';
import { longForm } from '../../nodes/fsm/editor/model/long-form';
import { followMoves } from '../../nodes/fsm/editor/model/moves';
import { moveEarlier, transitionOf, transitionsIn } from '../../nodes/fsm/editor/model/parts';
import { pictureOf } from '../../nodes/fsm/editor/model/picture';
import { moveState, removeState, renameState, renameValue } from '../../nodes/fsm/editor/model/state-edits';
import { addTransition, moveTransition, renameEvent } from '../../nodes/fsm/editor/model/transition-edits';
import { templates } from '../../nodes/fsm/editor/templates';
import { parseObject, patchJson } from '../../nodes/kit/editor/json-patch';
import { oven } from '../support/machines';
import { tank } from '../support/tank';

function editedText(text, edit) {
  const machine = longForm(parseObject(text));
  const next = followMoves(machine);
  edit(machine);
  const { definition, moves } = next();
  return patchJson(text, definition, moves);
}
const edited = (definition, edit) => JSON.parse(editedText(JSON.stringify(definition), edit));
const replaced = (definition, from, to) => JSON.parse(JSON.stringify(definition).replaceAll(from, to));

describe('editing a state machine', () => {
  it('changes no text by itself', () => {
    const odd =
      '{"x": 1, "signals": {"a": {"path": "p"}}, "when": [], "states": {"A": {"on": {"a": [], "b": [{"to": "A"}]}, "hold": {}}}}';
    for (const text of [odd, JSON.stringify(oven), JSON.stringify(tank), ...Object.values(templates)])
      assert.equal(
        editedText(text, () => undefined),
        text,
      );
  });

  it('keeps the comments of a state that is renamed to a number', () => {
    const text = '{"initial": "A", "states": {"A": {}, "B": { /* closes first */ "on": {"x": "B"}}}}';
    const result = editedText(text, (machine) => renameState(machine, 'B', '20'));
    assert.equal(result.replace(/\s/g, ''), text.replaceAll('B', '20').replace(/\s/g, ''));
  });

  it('renames a state wherever it is named', () => {
    for (const [definition, name] of [
      [oven, 'Fault'],
      [oven, 'Off'],
      [tank, 'Filling'],
      [tank, 'Running'],
    ])
      assert.deepEqual(
        edited(definition, (machine) => renameState(machine, name, 'X')),
        replaced(definition, name, 'X'),
      );
  });

  it('renames a signal or a variable wherever it is named, and nowhere else', () => {
    const source = `@ > 1 && min(@, 2) < data.min && minimum != 'min' ? -@ : @[0]`;
    const set = { set: '@', expr: source };
    const A = {
      hold: { '@': 1 },
      enter: set,
      exit: [{ send: 'min', expr: source }],
      when: { if: source, do: [set] },
      after: { time: 1, do: set },
    };
    for (const table of ['signals', 'variables']) {
      const definition = {
        [table]: { '@': 'root/min' },
        states: { A },
        on: { min: [{ if: source, until: source, do: set }] },
      };
      const result = edited(replaced(definition, '@', 'min'), (machine) => renameValue(machine, 'min', 'low'));
      assert.deepEqual(result, replaced(definition, '@', 'low'));
    }
  });

  it('loses neither a guard nor a time when a trigger changes', () => {
    const states = { A: { on: { go: { if: 'safe', to: 'B' } } }, B: { after: { time: '5 min', to: 'A' } } };
    const result = edited({ states }, (machine) => {
      const [guarded, timed] = transitionsIn(machine);
      const through = ({ branch, owner }, ...triggers) =>
        triggers.map((trigger) => {
          moveTransition(machine, transitionOf(machine, branch), owner, trigger);
          return transitionOf(machine, branch).trigger;
        });
      assert.deepEqual(through(guarded, 'when', 'after', 'event'), ['when', 'when', 'event']);
      assert.deepEqual(through(timed, 'when', 'event', 'after'), ['when', 'event', 'after']);
    });
    assert.deepEqual(result, { states });
  });

  it('joins the handlers of one event, and orders them', () => {
    const result = edited(tank, (machine) => {
      const branch = Object.assign(addTransition(machine.states.Off, 'event', 'Fault'), { if: 'lidOpen' });
      renameEvent(transitionOf(machine, branch), 'start');
      moveEarlier(machine.states.Off.on.start, branch);
    });
    assert.deepEqual(result.states.Off, { on: { start: [{ if: 'lidOpen', to: 'Fault' }, 'Running'] } });
  });

  it('leaves a parent whole when its children go, and puts no state inside itself', () => {
    const result = edited(tank, (machine) => {
      const { Running, Off } = machine.states;
      moveState(machine, Running, Running.states.Full);
      removeState(machine, Running.states.Filling);
      assert.equal(Running.initial, 'Full');
      moveState(machine, Running.states.Full, Off);
    });
    assert.deepEqual(result.states.Running, { on: { stop: 'Off' } });
    assert.equal(result.states.Off.initial, 'Full');
  });

  it('finds the part and the field of each fault, and still has an arrow for it', () => {
    const machine = longForm(replaced(tank, '"stop":"Off"', '"stop":"Of"'));
    const { on, states } = machine.states.Running;
    const faults = new Faults(machine, new Map([['root/Tank/pumpOn', 'No.']]));
    const pathsIn = (part) => faults.of(part).map(({ path }) => path);
    assert.deepEqual(pathsIn(on.stop[0]), [faults.pathOf(on.stop[0], 'to')]);
    assert.deepEqual(pathsIn(states.Filling), ['states.Running.states.Filling.hold.pump']);
    assert.deepEqual(pathsIn(machine), ['signals.pump.safe']);
    assert.ok(pictureOf(machine).edgeParts.includes(on.stop[0]));
  });

  it('refuses a text in which an edit could lose something', () => {
    for (const states of ['[]', '{"A": {}, "A": {}}', '{"A": {"states": {"A": {}}}}', '{"A": {"enter": [1]}}']) {
      const text = `{"states": ${states}}`;
      assert.equal(editableForm(text, parseObject(text)), undefined, text);
    }
  });

  it('completes names and functions, but no whole name, member or quoted text', () => {
    const options = (before) => completionsOf(before, ['mode', 'modeCommand', 'height']).options;
    assert.deepEqual(options('1 + he'), ['height', 'held(']);
    for (const before of ['mode', 'data.he', "x == 'he", 'he ', '']) assert.deepEqual(options(before), [], before);
  });
});
