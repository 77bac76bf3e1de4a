import type { Service } from '../../config/services';
import type { StateMachine } from '../../fsm/machine';
import type { ErrorLevelName, MachineError } from '../../fsm/types';
import { ErrorLevel } from '../../protocol/enums';
import type { ParameterHandle } from '../parameter';
import type { ParameterStore } from '../parameter-store';
import { commandsOf } from './commands';
import { RESET_ERRORS, type ServiceLeaf } from './services-tree';

const WatchdogError = { LATE: 20, LOST: 21 } as const;
/** Long enough for a subscriber to see, and short enough to fall before the next press of a button. */
const RESET_PULSE_US = 200_000;

/** The machine has no level for information. It treats one as a warning, which stops nothing either. */
const machineLevels: Record<number, ErrorLevelName | undefined> = {
  [ErrorLevel.INFO]: 'warning',
  [ErrorLevel.WARNING]: 'warning',
  [ErrorLevel.FORCED_DISENGAGE]: 'forcedDisengaged',
  [ErrorLevel.SHUTDOWN]: 'shutdown',
  [ErrorLevel.EMERGENCY_STOP]: 'emergencyStop',
};

/** What an entry of the error list has and a machine's error lacks. */
interface Origin {
  errorLevel: number;
  subsystem: number;
}

/** Runs the services' watchdogs, and brings their errors to the state machine. */
export class ServiceWatch {
  private readonly origins = new WeakMap<MachineError, Origin>();
  private readonly watchers: ((dtUs: number) => void)[];
  private readonly resetErrors: ParameterHandle | undefined;
  private pulseLeftUs = 0;

  constructor(
    services: readonly Service[],
    store: ParameterStore,
    private readonly machine: StateMachine,
  ) {
    this.resetErrors = services.length > 0 ? store.require(RESET_ERRORS) : undefined;
    this.watchers = services.flatMap((service, index) => {
      const leaf = (name: ServiceLeaf): ParameterHandle => store.require(`${service.path}/${name}`);
      return [this.errorInputs(leaf), ...(service.watchdog.enabled ? [this.watchdog(service, index + 1, leaf)] : [])];
    });
  }

  /** Time is counted in cycles, so that a stall of the simulator itself is not held against a client. */
  iterate(dtUs: number, acknowledged: boolean): void {
    this.pulseLeftUs = acknowledged ? RESET_PULSE_US : this.pulseLeftUs - dtUs;
    this.resetErrors?.set(Number(this.pulseLeftUs > 0));
    for (const watch of this.watchers) watch(dtUs);
  }

  originOf(error: MachineError): Origin | undefined {
    return this.origins.get(error);
  }

  /** A write raises, and a level that stands does not: the client clears it only after the acknowledgement. */
  private errorInputs(leaf: (name: ServiceLeaf) => ParameterHandle): () => void {
    const nextLevel = commandsOf(leaf('error/triggerErrorWithLevel'));
    const [code, subsystem] = [leaf('error/serviceErrorCode'), leaf('error/serviceErrorSubsystem')];
    return () => {
      const errorLevel = nextLevel();
      if (errorLevel !== undefined) this.raise(code.get(), { errorLevel, subsystem: subsystem.get() });
    };
  }

  private watchdog(
    { watchdog }: Service,
    subsystem: number,
    leaf: (name: ServiceLeaf) => ParameterHandle,
  ): (dtUs: number) => void {
    const [disable, changesOnly] = [leaf('watchdog/disable'), leaf('watchdog/on_input_change')];
    const nextBeat = commandsOf(leaf('watchdog/input'));
    let [silentUs, lastBeat] = [0, 0];
    return (dtUs) => {
      const beat = nextBeat();
      const alive = beat !== undefined && (beat !== lastBeat || !changesOnly.get());
      lastBeat = beat ?? lastBeat;
      silentUs = alive || disable.get() ? 0 : silentUs + dtUs;
      if (silentUs > watchdog.warningUs) this.raise(WatchdogError.LATE, { errorLevel: ErrorLevel.WARNING, subsystem });
      if (silentUs > watchdog.errorUs)
        this.raise(WatchdogError.LOST, { errorLevel: ErrorLevel.FORCED_DISENGAGE, subsystem });
    };
  }

  private raise(code: number, origin: Origin): void {
    const level = machineLevels[origin.errorLevel];
    if (!level) return;
    // The machine lists an error once, and tells two with one code apart by their message.
    const message = `Level ${origin.errorLevel} from subsystem ${origin.subsystem}`;
    this.machine.raiseError(level, { code, message });
    for (const error of this.machine.errors) if (error.message === message) this.origins.set(error, origin);
  }
}
