export const turn = () => new Promise((resolve) => setImmediate(resolve));

const diskIsBusy = () => process.getActiveResourcesInfo().some((kind) => /^(FSReq|CloseReq)/.test(kind));

/**
 * Time passes only when a test says so. Each step leaves the event loop one turn, and waits for the disk, so loopback
 * sockets and files keep a fixed pace against the clock however busy the machine is.
 */
export class ManualClock {
  time = 0;
  timers = new Set<{ due: number; callback: () => void }>();

  now = () => this.time;
  epoch = () => 1_800_000_000_000 + this.time;

  after = (ms, callback) => {
    const timer = { due: this.time + ms, callback };
    this.timers.add(timer);
    return { cancel: () => void this.timers.delete(timer) };
  };

  /** Fires the timers due in the next `ms`, each on time, without letting any I/O in. */
  jump(ms) {
    const end = this.time + ms;
    for (;;) {
      let first;
      for (const timer of this.timers) if (timer.due <= end && !(first?.due <= timer.due)) first = timer;
      if (!first) break;
      this.timers.delete(first);
      this.time = Math.max(this.time, first.due);
      first.callback();
    }
    this.time = end;
  }

  /** As when the event loop is blocked: time passes, and the timers then fire late. */
  block(ms) {
    this.time += ms;
    this.jump(0);
  }

  async advance(ms, step = 2) {
    for (let left = ms; left > 0; left -= step) {
      this.jump(Math.min(step, left));
      do await turn();
      while (diskIsBusy());
    }
  }

  /** Resolves to the time that it took. */
  async until(condition, limitMs = 10_000, step = 2) {
    const began = this.time;
    while (!condition()) {
      if (this.time - began > limitMs) throw new Error(`Still false after ${limitMs} ms: ${condition}`);
      await this.advance(step, step);
    }
    return this.time - began;
  }

  /** Lets time pass until the promise settles. */
  async settle(promise, limitMs = 30_000) {
    let settled = false;
    const watched = promise.finally(() => (settled = true));
    watched.catch(() => undefined);
    await turn();
    await this.until(() => settled, limitMs);
    return watched;
  }
}

/** Waits in real time, for things outside this process or in the thread pool. */
export async function eventually(condition, limitMs = 15_000) {
  const began = Date.now();
  for (;;) {
    const result = await condition();
    if (result) return result;
    if (Date.now() - began > limitMs) throw new Error(`Still false after ${limitMs} ms: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}
