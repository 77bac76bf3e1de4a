import assert from 'node:assert/strict';
import fc from 'fast-check';
import { longForm } from '../../nodes/fsm/editor/model/long-form';
import { followMoves } from '../../nodes/fsm/editor/model/moves';
import { moveEarlier, placesIn, scopesIn, transitionOf, transitionsIn } from '../../nodes/fsm/editor/model/parts';
import { addState, moveState, renameState, renameValue } from '../../nodes/fsm/editor/model/state-edits';
import { addTransition, moveTransition, renameEvent } from '../../nodes/fsm/editor/model/transition-edits';
import { parseObject, patchJson } from '../../nodes/kit/editor/json-patch';

const LONG = '18446744073709551615';
const TEXT = `{
  "signals": {
    "mask": "root/mask" // of mask
  },
  "states": {
    // above Idle
    "Idle": {
      // in Idle
      "hold": { "mask": ${LONG} },
      "on": {
        // above start
        "start": "Busy", // of start
        "test": { "to": "Busy", /* in test */ "do": { "set": "mask", "value": ${LONG} } } // of test
      }
    }, // of Idle
    "Busy": {
      "when": [
        { "if": "mask > 1", "to": "Idle" }, // of first
        { "if": "mask > 2", "to": "Done" } // of second
      ],
      "states": { // of the inner states
        "Done": {
          "on": { /* of the events */ "again": [/* of again */ "Idle"] },
          "after": { "time": 1, "to": "Idle" } // of after
        }
      }
    }
  }
}`;

/** Edits one after another, as the dialog does. */
function edited(text, ...edits) {
  const machine = longForm(parseObject(text));
  const next = followMoves(machine);
  return edits.reduce((before, edit) => {
    edit(machine, machine.states);
    const { definition, moves } = next();
    const after = patchJson(before, definition, moves);
    assert.deepEqual(parseObject(after), JSON.parse(JSON.stringify(definition)), after);
    return after;
  }, text);
}
const assertHas = (text, part) => assert.ok(text.replace(/\s+/g, ' ').includes(part), text);

describe('the comments and long numbers of a state machine', () => {
  it('go with a state to another parent, indented to fit', () => {
    const result = edited(TEXT, (machine, { Idle, Busy }) => moveState(machine, Idle, Busy));
    const idle = /\n {4}\/\/ above Idle[^]*}(?=, \/\/ of Idle)/.exec(TEXT)[0];
    assert.ok(result.includes(`},${idle.replaceAll('\n', '\n    ')} // of Idle\n`), result);
  });

  it('stay as they are when something is renamed', () => {
    for (const text of [TEXT, TEXT.replaceAll('\n', '\r\n')]) {
      const result = edited(
        text,
        (machine) => renameState(machine, 'Idle', 'Rest'),
        (machine) => renameEvent(transitionsIn(machine)[0], 'begin'),
      );
      const bare = (each) => each.replace(/\s+/g, ' ');
      assert.equal(bare(result), bare(text.replaceAll('"Idle"', '"Rest"').replace('"start"', '"begin"')));
      assert.equal(/[^\r]\n/.test(result), text === TEXT);
    }
  });

  it('go with a transition to another state, trigger or rank', () => {
    const moved = (pick, to, trigger) =>
      edited(TEXT, (machine, states) =>
        moveTransition(machine, transitionOf(machine, pick(states.Idle.on)), states[to], trigger),
      );
    assertHas(
      moved((on) => on.start[0], 'Busy', 'event'),
      '"on": { // above start "start": "Busy" // of start }',
    );
    assertHas(
      moved((on) => on.test[0], 'Busy', 'when'),
      `// of second { "to": "Busy", /* in test */ "do": { "set": "mask", "value": ${LONG} }, "if": "" } // of test ]`,
    );
    assertHas(
      edited(TEXT, (_machine, { Busy }) => moveEarlier(Busy.when, Busy.when[1])),
      '"Done" }, // of second { "if": "mask > 1", "to": "Idle" } // of first',
    );
  });

  it('stay with a short form that grows, and with the last part when another is added', () => {
    const result = edited(
      TEXT,
      (_machine, { Idle }) => (Idle.on.start[0].if = 'mask'),
      (machine, { Idle }) => renameEvent(transitionOf(machine, Idle.on.test[0]), 'start'),
      ({ signals }) => (signals.mask.safe = 0),
      ({ signals }) => (signals.lid = { path: 'root/lid' }),
    );
    assertHas(result, '"start": [ // above start { "to": "Busy", "if": "mask" }, // of start { "to": "Busy", /* in');
    assertHas(result, '"safe": 0 }, // of mask "lid"');
  });

  it('survive any edits that delete nothing', () => {
    const kept = (text) => text.match(/\/\/.*|\/\*.*?\*\/|"?\d{16,}/g).sort();
    const edit = ([kind, a, b], step) => {
      const pick = (list, index) => list[index % list.length];
      return (machine) => {
        const [{ name, state }, scope] = [pick(placesIn(machine), a), pick(scopesIn(machine), b)];
        const transition = pick(transitionsIn(machine), a);
        const event = pick(
          ['start', 'again', 'other'].filter((each) => each !== transition.event),
          b,
        );
        const moveBy = (trigger) => () =>
          (scope !== transition.owner || trigger !== transition.trigger) &&
          moveTransition(machine, transition, scope, trigger);
        [
          () => moveState(machine, state, scope),
          () => renameState(machine, name, `S${step}`),
          () => renameValue(machine, Object.keys(machine.signals)[0], `v${step}`),
          () => addState(machine, scope),
          () => addTransition(scope, pick(['event', 'when'], a), name),
          () => moveEarlier(transition.rivals, transition.branch),
          () => transition.event && renameEvent(transition, event),
          () => transition.branch.do.push({ send: 'x' }),
          ...['event', 'when', 'after'].map(moveBy),
        ][kind]();
      };
    };
    const steps = fc.array(fc.tuple(fc.nat(10), fc.nat(20), fc.nat(20)), { maxLength: 8 });
    const check = (list) => assert.deepEqual(kept(edited(TEXT, ...list.map(edit))), kept(TEXT));
    fc.assert(fc.property(steps, check), { numRuns: 100 });
  });
});
