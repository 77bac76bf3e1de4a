import type { Value } from '../../protocol/elements';
import { isBetween, logicPaths, State } from '../../protocol/standard-application';
import type { Condition } from './condition';

export const COMMAND_PATHS: readonly string[] = [logicPaths.stateCommand, logicPaths.modeCommand];

/** What happened between two looks at a machine. */
export interface Change {
  before: Condition;
  now: Condition;
  /** What someone else wrote to `stateCommand` and `modeCommand`. */
  stateCommand?: number;
  modeCommand?: number;
  /** The waiting command has made one of its moves. */
  written: boolean;
  /** It was given while a change of state was under way on its own connection. */
  besideStateChange: boolean;
}

/** The state or mode that a machine is in, or on its way to. */
export const headingOf = (number: number): number => (isBetween(number) ? number % 100 : number);

const powerOf = (state: number): number => (state === State.HOMING ? State.IDLE : state);

/** Going on down is no turn: that is an older command running its course. */
export function turnedDown({ before, now, written }: Change): boolean {
  const heading = powerOf(headingOf(before.state));
  const wasFalling = isBetween(before.state) && powerOf(Math.floor(before.state / 100)) > heading;
  return powerOf(headingOf(now.state)) < heading && (written || !wasFalling);
}

/** Tells the commands of other clients from a connection's own, by what the command parameters hold. */
export class CommandWatch {
  private expected = new Map<string, number>();
  private writtenSinceRead = new Map<string, number>();

  ownWrite(path: string, value: number): void {
    this.writtenSinceRead.set(path, value);
  }

  /** Call as a read is made: it sees the writes before it, and none after. */
  beforeRead(): void {
    this.expected = new Map([...this.expected, ...this.writtenSinceRead]);
    this.writtenSinceRead = new Map();
  }

  foreignIn(values: Partial<Record<string, Value>>): Pick<Change, 'stateCommand' | 'modeCommand'> {
    const [stateCommand, modeCommand] = COMMAND_PATHS.map((path) => {
      if (values[path] === undefined) return undefined;
      const [expected, found] = [this.expected.get(path), Number(values[path])];
      this.expected.set(path, found);
      return expected === undefined || found === expected ? undefined : found;
    });
    return { stateCommand, modeCommand };
  }
}
