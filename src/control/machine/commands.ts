import {
  isBetween,
  logicPaths,
  Mode,
  ModeCommand,
  State,
  StateCommand,
  type ModeName,
} from '../../protocol/standard-application';
import { keysOf } from '../../support/collections';
import type { Condition } from './condition';
import { headingOf, turnedDown, type Change } from './rivals';

/** What to do about a condition: finish, give up for a reason, write a command, or (undefined) wait. */
export type Move = 'reached' | { refuse: string } | { path: string; value: number } | undefined;

/** A newer command ends the one of its own kind. A stop ends them all, and none can end a stop. */
export type CommandKind = 'state' | 'mode' | 'acknowledge' | 'stop';

export interface Command {
  kind: CommandKind;
  /** Completes "Could not …". */
  goal: string;
  /** Written before anything is read, so that nothing can delay or prevent it. */
  atOnce?: { path: string; value: number };
  /** `written` tells that one of its moves has been made. */
  next(condition: Condition, written: boolean): Move;
  /** Someone else has sent the machine another way. */
  overruled(change: Change): boolean;
}

export const COMMANDS = ['engage', 'idle', 'off', 'acknowledge', 'emergencyStop', 'mode'] as const;
export const MODES = keysOf(Mode).filter((name) => name !== 'INIT');

export type MachineRequest =
  { command: Exclude<(typeof COMMANDS)[number], 'mode'> } | { command: 'mode'; mode: ModeName };

const STOPPED: readonly number[] = [State.FORCED_IDLE, 600, State.ESTOP_OFF, 700];

const { GOTO_OFF, GOTO_IDLE, GOTO_ENGAGED, GOTO_REFERENCING, FORCE_IDLE, EMERGENCY_STOP } = StateCommand;
const STOPS = [FORCE_IDLE, EMERGENCY_STOP];
const GOALS = [GOTO_OFF, GOTO_IDLE, GOTO_ENGAGED, GOTO_REFERENCING];

const isOneOf = (commands: readonly number[], command: number | undefined): boolean =>
  command !== undefined && commands.includes(command);

/** 0 when running, 1 for a forced idle, and 2 for an emergency stop. */
const severityOf = ({ state }: Condition): number => Math.floor(STOPPED.indexOf(state) / 2) + 1;

const order = (value: number): { path: string; value: number } => ({ path: logicPaths.stateCommand, value });

/** In a stop nothing is written: a controller might keep the command, and act on it after the acknowledgement. */
function goTo(goal: string, target: number, commandFrom: (state: number) => number): Omit<Command, 'overruled'> {
  return {
    kind: 'state',
    goal,
    next({ state }) {
      if (state === target) return 'reached';
      if (STOPPED.includes(state)) return { refuse: 'it has stopped, and needs an acknowledgement' };
      return isBetween(state) || state === State.INIT ? undefined : order(commandFrom(state));
    },
  };
}

/** A command towards rest is written even when it seems needless, to take back one that is still on its way. */
function comeToRest(goal: string, target: number, command: number): Command {
  const towards = goTo(goal, target, () => command);
  return {
    kind: 'state',
    goal,
    next: (condition, written) =>
      written || STOPPED.includes(condition.state) ? towards.next(condition, written) : order(command),
    overruled: ({ stateCommand, written }) => written && stateCommand !== command && isOneOf(GOALS, stateCommand),
  };
}

function modeCommand(name: ModeName): Command {
  return {
    kind: 'mode',
    goal: `change to mode ${name}`,
    // It takes back a mode that is still on its way.
    atOnce: name === 'PAUSE' ? { path: logicPaths.modeCommand, value: ModeCommand.PAUSE } : undefined,
    next({ state, mode }) {
      if (mode === Mode[name]) return 'reached';
      if (mode === undefined) return { refuse: 'this application has no modes' };
      if (STOPPED.includes(state) && name !== 'PAUSE')
        return { refuse: 'it has stopped, and needs an acknowledgement' };
      return isBetween(mode) ? undefined : { path: logicPaths.modeCommand, value: ModeCommand[name] };
    },
    overruled({ before, now, stateCommand, modeCommand, besideStateChange }) {
      if (modeCommand !== undefined && modeCommand > ModeCommand.INIT && modeCommand !== ModeCommand[name]) return true;
      if (name === 'PAUSE') return false;
      if (isOneOf([GOTO_OFF, ...STOPS], stateCommand)) return true;
      const isOnCourse = ({ mode }: Condition): boolean => mode !== undefined && headingOf(mode) === Mode[name];
      const disengaged = before.state === State.ENGAGED && now.state !== State.ENGAGED;
      return !besideStateChange && (disengaged || (isOnCourse(before) && !isOnCourse(now)));
    },
  };
}

export function commandFor(request: MachineRequest): Command {
  switch (request.command) {
    case 'engage':
      return {
        ...goTo('engage', State.ENGAGED, (state) => (state === State.OFF ? GOTO_IDLE : GOTO_ENGAGED)),
        overruled: (change) =>
          isOneOf([GOTO_OFF, GOTO_IDLE, GOTO_REFERENCING, ...STOPS], change.stateCommand) || turnedDown(change),
      };
    case 'idle':
      return comeToRest('go idle', State.IDLE, GOTO_IDLE);
    case 'off':
      return comeToRest('switch off', State.OFF, GOTO_OFF);
    case 'emergencyStop':
      return {
        kind: 'stop',
        goal: 'stop',
        atOnce: order(EMERGENCY_STOP),
        next: ({ state }) => (state === State.ESTOP_OFF ? 'reached' : undefined),
        overruled: () => false,
      };
    case 'acknowledge':
      return {
        kind: 'acknowledge',
        goal: 'acknowledge',
        next({ state, errors }) {
          if (isBetween(state)) return undefined;
          return STOPPED.includes(state) || errors.length > 0 ? order(StateCommand.ACKNOWLEDGE_ERROR) : 'reached';
        },
        // Nobody has seen a stop that came after the acknowledgement was given.
        overruled: ({ before, now, stateCommand }) =>
          isOneOf(STOPS, stateCommand) || severityOf(now) > severityOf(before),
      };
    case 'mode':
      return modeCommand(request.mode);
  }
}
