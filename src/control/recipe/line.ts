import { McxError } from '../../protocol/errors';

const MAX_WAITING = 100;

/** Runs jobs one after the other, in the order in which they came. */
export class Line {
  private last: Promise<unknown> = Promise.resolve();
  private length = 0;

  run<T>(job: () => T | Promise<T>): Promise<T> {
    if (this.length >= MAX_WAITING)
      return Promise.reject(new McxError('BUSY', `${MAX_WAITING} recipe messages are waiting, so nothing was done.`));
    this.length++;
    const result = this.last.then(job).finally(() => this.length--);
    this.last = result.catch(() => undefined);
    return result;
  }
}
