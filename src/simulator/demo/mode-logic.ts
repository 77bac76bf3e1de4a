import { StateMachine } from '../../fsm/machine';
import type { MachineOptions, StateSpec } from '../../fsm/types';
import { between, Mode, ModeCommand, modeName } from '../../protocol/standard-application';
import { namesByNumber } from '../../support/collections';

const SWITCH_TIME = '50 ms';
const MANUAL: readonly number[] = [Mode.MANUAL_JOINT, Mode.MANUAL_CART];
const commandNames = namesByNumber(ModeCommand);

/** The modes of the standard application. Every change goes by way of PAUSE, but one between the manual modes. */
export class ModeLogic {
  private readonly machine: StateMachine;
  /** The mode that is active, or that a change leads to. */
  wanted: number = Mode.PAUSE;
  private readonly numbers = new Map<string, number>();

  constructor(clock: MachineOptions['clock']) {
    // The event repeats until the wanted mode is the active one.
    const head = (from: number, wanted: number): string => {
      if (from === wanted) return 'DONE';
      const direct = from === Mode.PAUSE || (MANUAL.includes(from) && MANUAL.includes(wanted));
      this.machine.setActiveState(modeName(between(from, direct ? wanted : Mode.PAUSE)));
      return 'REPEAT';
    };
    const steady = (mode: number): [number, StateSpec] => [
      mode,
      { on: { change: ({ data }) => head(mode, data as number) } },
    ];
    const passage = (from: number, to: number): [number, StateSpec] => [
      between(from, to),
      { timeout: { after: SWITCH_TIME, to: modeName(to) } },
    ];
    const working = Object.values(Mode).filter((mode) => mode > Mode.PAUSE);
    const states = [
      steady(Mode.PAUSE),
      passage(Mode.MANUAL_JOINT, Mode.MANUAL_CART),
      passage(Mode.MANUAL_CART, Mode.MANUAL_JOINT),
      ...working.flatMap((mode) => [steady(mode), passage(Mode.PAUSE, mode), passage(mode, Mode.PAUSE)]),
    ];

    for (const [number] of states) this.numbers.set(modeName(number), number);
    this.machine = new StateMachine({
      clock,
      initial: modeName(Mode.PAUSE),
      states: Object.fromEntries(states.map(([number, spec]) => [modeName(number), spec])),
      on: { change: () => 'REPEAT' },
    });
    this.machine.start();
  }

  get mode(): number {
    return this.numbers.get(this.machine.activeState) ?? Mode.INIT;
  }

  /** With no change under way there is nothing to do. */
  iterate(): void {
    if (this.machine.length() > 0) this.machine.iterate();
  }

  command(command: number): void {
    const name = commandNames.get(command);
    if (name === undefined || name === 'INIT') return;
    this.wanted = Mode[name];
    this.machine.clear();
    this.machine.addEvent('change', Mode[name]);
  }
}
