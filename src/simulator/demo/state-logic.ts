import { StateMachine } from '../../fsm/machine';
import type { Handler, MachineOptions, StateSpec } from '../../fsm/types';
import { between, State, StateCommand, stateName } from '../../protocol/standard-application';

const SWITCH_TIME = '100 ms';
const STOP_TIME = '30 ms';
const HOMING_TIME = '500 ms';
const STEP_TIMEOUT = '5 s';

export const DemoError = { ESTOP_INPUT_OPEN: 1, ESTOP_COMMANDED: 2, IDLE_FORCED: 3, PROGRAM_FAILED: 4 } as const;

const { OFF, IDLE, ENGAGED, HOMING, FORCED_IDLE, ESTOP_OFF } = State;
const TO_FORCED_IDLE = between(FORCED_IDLE, 0);
const TO_ESTOP_OFF = between(ESTOP_OFF, 0);

/** Each command is a list of steps, and a step that does not apply to the state at its turn is passed over. */
const STEPS: Record<number, string[] | undefined> = {
  [StateCommand.GOTO_OFF]: ['disengage', 'switchOff'],
  [StateCommand.GOTO_IDLE]: ['switchOn', 'disengage'],
  [StateCommand.GOTO_ENGAGED]: ['switchOn', 'engage'],
  [StateCommand.GOTO_REFERENCING]: ['switchOn', 'disengage', 'home'],
};

/** The states of the standard application. */
export class StateLogic {
  readonly machine: StateMachine;
  private lastCommand: number | undefined;
  private readonly numbers = new Map<string, number>();

  constructor(clock: MachineOptions['clock']) {
    const go = (state: number) => (): void => this.machine.setActiveState(stateName(state));
    const wait: Handler = () => 'REPEAT';
    const stay: Handler = () => 'DONE';
    const steps = { switchOn: wait, switchOff: wait, engage: wait, disengage: wait, home: wait };
    const leadsTo = (state: number, after: string, on: StateSpec['on']): StateSpec => ({
      timeout: { after, to: stateName(state) },
      on,
    });
    const passage = (from: number, to: number): [number, StateSpec] => [
      between(from, to),
      leadsTo(to, SWITCH_TIME, steps),
    ];
    const stopped = { emergencyStop: stay, shutdown: stay, forcedDisengaged: stay };

    const states: [number, StateSpec][] = [
      [State.INIT, leadsTo(OFF, '0 ms', steps)],
      [OFF, { on: { switchOn: go(between(OFF, IDLE)), forcedDisengaged: stay } }],
      [
        IDLE,
        {
          on: {
            switchOff: go(between(IDLE, OFF)),
            engage: go(between(IDLE, ENGAGED)),
            home: go(between(IDLE, HOMING)),
          },
        },
      ],
      [ENGAGED, { on: { disengage: go(between(ENGAGED, IDLE)) } }],
      [HOMING, leadsTo(between(HOMING, IDLE), HOMING_TIME, steps)],
      [TO_FORCED_IDLE, leadsTo(FORCED_IDLE, STOP_TIME, { forcedDisengaged: stay })],
      [FORCED_IDLE, { on: { acknowledge: go(between(FORCED_IDLE, IDLE)), forcedDisengaged: stay } }],
      [TO_ESTOP_OFF, leadsTo(ESTOP_OFF, STOP_TIME, stopped)],
      [ESTOP_OFF, { on: { acknowledge: go(between(ESTOP_OFF, OFF)), ...stopped } }],
      passage(OFF, IDLE),
      passage(IDLE, OFF),
      passage(IDLE, ENGAGED),
      passage(ENGAGED, IDLE),
      passage(IDLE, HOMING),
      passage(HOMING, IDLE),
      passage(FORCED_IDLE, IDLE),
      passage(ESTOP_OFF, OFF),
    ];
    for (const [number] of states) this.numbers.set(stateName(number), number);
    this.machine = new StateMachine({
      clock,
      initial: stateName(State.INIT),
      states: Object.fromEntries(states.map(([number, spec]) => [stateName(number), spec])),
      on: { emergencyStop: go(TO_ESTOP_OFF), shutdown: go(TO_ESTOP_OFF), forcedDisengaged: go(TO_FORCED_IDLE) },
    });
    this.machine.start();
  }

  get state(): number {
    return this.numbers.get(this.machine.activeState) ?? State.INIT;
  }

  /** In a steady state with no command and no error there is nothing to do. */
  iterate(): void {
    const { machine, state } = this;
    const steady = state === OFF || state === IDLE || state === ENGAGED;
    if (!steady || machine.length() > 0 || machine.errors.length > 0) machine.iterate();
  }

  command(command: number, estopOpen: boolean): void {
    const { machine, state } = this;
    const stopping = state === TO_ESTOP_OFF || state === TO_FORCED_IDLE;
    const steps = STEPS[command];
    if (command === StateCommand.EMERGENCY_STOP) machine.emergencyStop({ code: DemoError.ESTOP_COMMANDED });
    else if (command === StateCommand.FORCE_IDLE) machine.forcedDisengaged({ code: DemoError.IDLE_FORCED });
    else if (command === StateCommand.ACKNOWLEDGE_ERROR && !estopOpen && !stopping) machine.acknowledge();
    // A command given during a stop must not lie in wait for the acknowledgement.
    else if (steps && !stopping && state !== ESTOP_OFF && state !== FORCED_IDLE) {
      // A link gives its command in every cycle, which must not start it over each time.
      if (command === this.lastCommand && machine.length() > 0) return;
      this.lastCommand = command;
      machine.clear();
      for (const step of steps) machine.addEvent(step, undefined, { timeout: STEP_TIMEOUT });
    }
  }
}
