import type { ErrorLevelName } from '../../fsm/types';
import type { ParameterStore } from '../parameter-store';
import type { Arm } from './motion/arm';
import type { Interpreter } from './motion/interpreter';

/** What the other modules need of the running Logic. */
export interface LogicControl {
  /** The mode that is active, or that a change leads to. */
  wantedMode(): number;
  commandMode(command: number): void;
  raiseError(level: ErrorLevelName, code: number): void;
}

/** Where the modules of the standard application and the server find each other. A part is there while it runs. */
export class Robot {
  logic: LogicControl | undefined;
  arm: Arm | undefined;
  interpreter: Interpreter | undefined;
  /** Each takes the commands that were written to one module. */
  readonly readers = new Set<() => void>();

  constructor(
    readonly store: () => ParameterStore,
    readonly warn: (message: string) => void,
  ) {}

  /** Clients write commands back to back and read the result at once, so a command cannot wait for a cycle. */
  written(): void {
    for (const readInputs of this.readers) readInputs();
  }
}
