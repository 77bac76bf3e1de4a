import { assign, createActor, createMachine } from 'xstate';
import { Interpreter } from '../../src/fsm/definition/interpreter';
import { readDefinition } from '../../src/fsm/definition/read';
import { systemClock } from '../../src/support/clock';
import { report } from '../job';

// One machine, with a guard, a variable and a handler for every state, in both engines.
const { engine, seconds } = JSON.parse(process.argv[2] ?? '') as { engine: 'ours' | 'xstate'; seconds: number };
const ROUND = ['start', 'measure', 'finish'];

interface Contender {
  send(name: string, data: number): void;
  rounds(): unknown;
}

function ours(): Contender {
  const states = {
    Idle: { on: { start: 'Running' } },
    Running: { on: { measure: [{ if: 'data > 100', to: 'Fault' }, { to: 'Done' }] } },
    Done: { enter: { set: 'rounds', expr: 'rounds + 1' }, on: { finish: 'Idle' } },
    Fault: {},
  };
  const { definition } = readDefinition(
    JSON.stringify({ initial: 'Idle', variables: { rounds: 0 }, states, on: { abort: 'Fault' } }),
  );
  if (!definition) throw new Error('The definition is not valid.');
  const nothing = (): undefined => undefined;
  const signals = {
    pending: false,
    starved: false,
    isFresh: () => false,
    isMissing: () => false,
    read: nothing,
    write: nothing,
    refuse: nothing,
  };
  const { machine, variables } = new Interpreter(definition, { clock: systemClock, signals, send: nothing });
  machine.start();
  return { send: (name, data) => machine.executeEvent(name, data), rounds: () => variables.get('rounds') };
}

function xstate(): Contender {
  const machine = createMachine({
    types: {} as { context: { rounds: number }; events: { type: string; data: number } },
    initial: 'Idle',
    context: { rounds: 0 },
    states: {
      Idle: { on: { start: 'Running' } },
      Running: { on: { measure: [{ guard: ({ event }) => event.data > 100, target: 'Fault' }, { target: 'Done' }] } },
      Done: { entry: assign({ rounds: ({ context }) => context.rounds + 1 }), on: { finish: 'Idle' } },
      Fault: {},
    },
    on: { abort: '.Fault' },
  });
  const actor = createActor(machine).start();
  return { send: (type, data) => actor.send({ type, data }), rounds: () => actor.getSnapshot().context.rounds };
}

const contender = engine === 'ours' ? ours() : xstate();

function roundsIn(ms: number): number {
  let rounds = 0;
  for (const end = performance.now() + ms; performance.now() < end; rounds += 100) {
    for (let round = 0; round < 100; round++) for (const name of ROUND) contender.send(name, round);
  }
  return rounds;
}

const [warmUp, rounds] = [roundsIn(500), roundsIn(seconds * 1000)];
report({ count: rounds * ROUND.length, seconds, wrong: contender.rounds() === warmUp + rounds ? 0 : 1 });
