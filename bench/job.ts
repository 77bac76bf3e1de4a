/** What a contender is asked to do. It gets this as JSON in its first argument, and prints one line of `Result`. */
export interface Job {
  work: 'stream' | 'get' | 'burst' | 'sets' | 'idle';
  url: string;
  /** Scalar doubles, `root/Signals/value0` and on. A stream has the cycle counter before them. */
  doubles: number;
  /** For the bare receiver. The test controller allows a group of any size, which a real one does not. */
  oneGroup?: boolean;
  warmUpS: number;
  seconds: number;
}

export interface Result {
  /** Frames, gets or sets in the measured time. */
  count: number;
  seconds: number;
  cpuSeconds: number;
  /** By the cycle counter in the data. */
  lost: number;
  /** Values that were not what the controller holds. */
  wrong: number;
  [figure: string]: number;
}

export const CYCLE_PATH = 'root/Plant/cycle';
export const TRIGGER_PATH = 'root/Plant/trigger';
export const ECHO_PATH = 'root/Plant/echo';
export const BURST = 1000;
export const WAITING = { machines: 300, signals: 40 };

export const signalPath = (index: number): string => `root/Signals/value${index}`;
export const setpointPath = (index: number): string => `root/Setpoints/value${index}`;
export const signalValue = (index: number): number => index + 0.5;

/** The counter is one of the doubles. */
export function streamPaths({ doubles }: Job): string[] {
  return [CYCLE_PATH, ...Array.from({ length: doubles - 1 }, (_, index) => signalPath(index))];
}

export function report(result: object): void {
  console.log(`result ${JSON.stringify(result)}`);
}
