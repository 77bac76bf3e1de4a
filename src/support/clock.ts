export interface Timer {
  cancel(): void;
}

/** The source of all time, so that tests and simulations can replace it. */
export interface Clock {
  /** Monotonic milliseconds from an arbitrary start. */
  now(): number;
  /** Unix milliseconds. */
  epoch(): number;
  /** Calls back once, no sooner than `ms` from now. */
  after(ms: number, callback: () => void): Timer;
}

/** Node fires a longer timer at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => performance.now(),
  epoch: () => Date.now(),
  after(ms, callback) {
    const handle = setTimeout(callback, Math.min(Math.ceil(ms), MAX_TIMER_MS));
    return { cancel: () => clearTimeout(handle) };
  },
};

/** Repeats without catching up: a blocked event loop gives one late call, not a burst. */
export function every(clock: Clock, ms: number, callback: () => void): Timer {
  let timer: Timer;
  const tick = (): void => {
    timer = clock.after(ms, tick);
    callback();
  };
  timer = clock.after(ms, tick);
  return { cancel: () => timer.cancel() };
}

/** Waits for `work` to settle, but no longer than `ms`. Its outcome is dropped. */
export function waitAtMost(clock: Clock, ms: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = clock.after(ms, resolve);
    const finish = (): void => {
      timer.cancel();
      resolve();
    };
    work.then(finish, finish);
  });
}
