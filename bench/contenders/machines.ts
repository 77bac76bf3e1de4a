import { assign, createActor, createMachine } from 'xstate';
import { StateMachine } from '../../src/fsm/machine';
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
  let rounds = 0;
  const to = (state: string) => (): void => machine.setActiveState(state);
  const machine: StateMachine = new StateMachine({
    clock: systemClock,
    initial: 'Idle',
    states: {
      Idle: { on: { start: to('Running') } },
      Running: { on: { measure: ({ data }) => machine.setActiveState((data as number) > 100 ? 'Fault' : 'Done') } },
      Done: { enter: () => rounds++, on: { finish: to('Idle') } },
      Fault: {},
    },
    on: { abort: to('Fault') },
  });
  machine.start();
  return { send: (name, data) => machine.executeEvent(name, data), rounds: () => rounds };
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
