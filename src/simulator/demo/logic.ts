import type { StateMachine } from '../../fsm/machine';
import type { ErrorLevelName, MachineError } from '../../fsm/types';
import { ErrorLevel } from '../../protocol/enums';
import {
  encodeErrorList,
  MAX_ERROR_LIST_BYTES,
  ModeCommand,
  State,
  StateCommand,
  YEAR_2000_US,
} from '../../protocol/standard-application';
import type { Module } from '../module';
import type { ParameterHandle } from '../parameter';
import { commandsOf } from './commands';
import { ModeLogic } from './mode-logic';
import type { LogicControl } from './robot';
import type { ServiceWatch } from './services';
import { DemoError, StateLogic } from './state-logic';
import { withParameters } from './with-parameters';

const ESTOP_CHANNELS = 8;
const ESTOP_INPUT = ':busToState/estop_buttons_channel1';

const wireLevels: Record<ErrorLevelName, number> = {
  warning: ErrorLevel.WARNING,
  forcedDisengaged: ErrorLevel.FORCED_DISENGAGE,
  shutdown: ErrorLevel.SHUTDOWN,
  emergencyStop: ErrorLevel.EMERGENCY_STOP,
};

export interface LogicServices {
  unixMicroseconds(): number;
  saveConfiguration(): void;
  watchServices(machine: StateMachine): ServiceWatch;
  started(control: LogicControl): void;
}

function errorPublisher(
  output: ParameterHandle,
  services: LogicServices,
  watch: ServiceWatch,
): (errors: readonly MachineError[]) => void {
  const raisedAt = new WeakMap<MachineError, number>();
  let shown: readonly MachineError[] | undefined;
  let updates = 0;
  return (errors) => {
    if (errors === shown) return;
    shown = errors;
    const entries = errors.map((error) => {
      const timestamp = raisedAt.get(error) ?? services.unixMicroseconds() - YEAR_2000_US;
      raisedAt.set(error, timestamp);
      const origin = watch.originOf(error) ?? { errorLevel: wireLevels[error.level], subsystem: 0 };
      return { timestamp, errorNumber: error.code, ...origin, info: 0 };
    });
    output.setEncoded(encodeErrorList(entries, updates++));
  };
}

const specs = {
  stateCommand: { type: 'int32', value: StateCommand.DO_NOTHING },
  state: { type: 'int32', kind: 'output' },
  modeCommand: { type: 'int32' },
  mode: { type: 'int32', kind: 'output' },
  activeErrors: { type: 'user_type', length: MAX_ERROR_LIST_BYTES, kind: 'output' },
  [ESTOP_INPUT]: { type: 'bool', length: ESTOP_CHANNELS, value: Array<boolean>(ESTOP_CHANNELS).fill(true) },
};

/** Joins the state and mode machines to their commands, the e-stop input and the error list. */
export function logic(services: LogicServices): Module {
  return withParameters('Logic', specs, (parameters, module) => {
    const clock = { now: () => Math.round(module.time * 1e6) / 1000 };
    const [states, modes] = [new StateLogic(clock), new ModeLogic(clock)];
    const [nextStateCommand, nextModeCommand] = [
      commandsOf(parameters.stateCommand),
      commandsOf(parameters.modeCommand),
    ];
    const watch = services.watchServices(states.machine);
    const publishErrors = errorPublisher(parameters.activeErrors, services, watch);
    // Taking a written command first keeps it in its order with those of the interpreter.
    const takeModeCommand = (): ModeLogic => {
      const command = nextModeCommand();
      if (command !== undefined) modes.command(command);
      return modes;
    };
    services.started({
      wantedMode: () => takeModeCommand().wanted,
      commandMode: (command) => takeModeCommand().command(command),
      raiseError: (level, code) => states.machine.raiseError(level, { code }),
    });
    const estop = parameters[ESTOP_INPUT];
    let wasEngaged = false;

    return () => {
      let estopOpen = false;
      for (let channel = 0; channel < ESTOP_CHANNELS; channel++) estopOpen ||= !estop.get(channel);
      if (estopOpen) states.machine.emergencyStop({ code: DemoError.ESTOP_INPUT_OPEN });
      const stateCommand = nextStateCommand();
      if (stateCommand === StateCommand.SAVE_CONFIGURATION) services.saveConfiguration();
      else if (stateCommand !== undefined) states.command(stateCommand, estopOpen);
      takeModeCommand();
      const acknowledged = stateCommand === StateCommand.ACKNOWLEDGE_ERROR && states.machine.errors.length === 0;
      watch.iterate(Math.round(module.dt * 1e6), acknowledged);
      states.iterate();

      // Engaging again must not set a mode going that was chosen before the stop.
      const engaged = states.state === State.ENGAGED;
      if (wasEngaged && !engaged) modes.command(ModeCommand.PAUSE);
      wasEngaged = engaged;
      modes.iterate();

      if (parameters.state.get() !== states.state) parameters.state.set(states.state);
      if (parameters.mode.get() !== modes.mode) parameters.mode.set(modes.mode);
      publishErrors(states.machine.errors);
    };
  });
}
