import assert from 'node:assert/strict';
import { templates } from '../../nodes/fsm/editor/templates';
import { states } from '../fixtures/packml-states.json';
import { interpret } from '../support/machines';
import { clock, loadFlow, node } from '../support/node-helper';

const commands = new Set(Object.values(states).flatMap(({ next }) => Object.keys(next)));

/** The commands that lead to each state. */
const routes = new Map([['Stopped', []]]);
for (const [state, route] of routes) {
  for (const [command, next] of Object.entries(states[state].next))
    if (!routes.has(next)) routes.set(next, [...route, command]);
}

describe('the PackML template', () => {
  it('answers each of 11 commands in each of 17 states as the standard does', () => {
    assert.deepEqual([commands.size, routes.size], [11, 17]);
    for (const [state, route] of routes) {
      for (const command of commands) {
        const numbers = [];
        const send = ({ payload }) => numbers.push(payload);
        const { machine } = interpret(JSON.parse(templates.packml), { clock, send });
        for (const step of [...route, command]) machine.executeEvent(step);
        const next = states[state].next[command];
        assert.deepEqual(
          [machine.activeState, numbers.slice(route.length)],
          [next ?? state, (next ? [state, next] : [state]).map((name) => states[name].number)],
          `${command} in ${state}`,
        );
      }
    }
  });

  it('has Stop and Abort once each', () => {
    assert.deepEqual(templates.packml.match(/"(stop|abort)":/g), ['"abort":', '"stop":']);
  });

  it('runs in a node, and sends the number of each state', async () => {
    const wires = [['fsm.out'], ['numbers.out'], []];
    const flow = await loadFlow([
      node('fsm', 'mcx-fsm', { connection: '', definition: templates.packml, resume: 'never', wires }),
    ]);
    await clock.advance(1100);
    for (const topic of ['reset', 'stateComplete', 'start', 'abort', 'stateComplete', 'clear']) {
      flow.send('fsm', { topic });
      await clock.advance(20);
    }
    assert.deepEqual([flow.payloads('numbers'), flow.complaints()], [[2, 15, 4, 3, 8, 9, 1], []]);
  });
});
