import { getHeapStatistics } from 'node:v8';

const MIB = 2 ** 20;
/** The rest is for Node-RED and the flows. */
const SHARE_OF_HEAP = 0.75;
/** Measured bytes of heap. An object's cost includes its usual keys and what the simulator makes of it. */
const COST = { object: 480, list: 56, item: 8, itemWhileListGrows: 24, string: 24, furtherKey: 300 };
const USUAL_KEYS = 12;

function heapLimit(): number {
  // V8's own figure adds room for young objects, which differs by Node version and holds nothing for long.
  const options = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
  const stated = [...options.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Math.min(getHeapStatistics().heap_size_limit, Number(stated ?? 0) * MIB || Infinity);
}

/** Where a string or a comment that starts at `start` has its last character. */
function endOfToken(text: string, start: number): number {
  if (text[start] === '/' && text[start + 1] === '*') return text.indexOf('*/', start + 2) + 1 || text.length;
  const isString = text[start] === '"';
  if (!isString && text[start + 1] !== '/') return start;
  let at = start + 1;
  for (; at < text.length; at++) {
    const mark = text[at];
    if (mark === '\n' || mark === '\r' || (isString && mark === '"')) break;
    if (isString && mark === '\\') at++;
  }
  return at;
}

/** The heap that JSON text will take once it is loaded, told from its punctuation alone. */
function costOf(text: string): number {
  let [objects, lists, keys, strings, items, run, longestRun] = [0, 0, 0, 0, 0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const mark = text[at];
    if (mark === ',') {
      items++;
      longestRun = Math.max(longestRun, ++run);
    } else if (mark === ':') {
      keys++;
      run = 0;
    } else if (mark === '{') objects++;
    else if (mark === '[') lists++;
    else if (mark === '"' || mark === '/') {
      if (mark === '"') strings++;
      at = endOfToken(text, at);
    }
  }
  return (
    text.length * (/[\u0100-\uFFFF]/.test(text) ? 2 : 1) +
    objects * COST.object +
    lists * COST.list +
    items * COST.item +
    longestRun * COST.itemWhileListGrows +
    Math.max(0, strings - keys) * COST.string +
    Math.max(0, keys - objects * USUAL_KEYS) * COST.furtherKey
  );
}

export class OverBudget extends Error {}

/**
 * Running out of heap ends the process, so files that are loaded together are weighed first. It goes by the heap's
 * size and not by what is free, so that the same files on the same device always get the same answer.
 */
export class MemoryBudget {
  private spent = 0;

  constructor(private readonly heapBytes = heapLimit()) {}

  /** Throws where the text does not fit beside those before it. */
  spendOn(text: string): void {
    const total = this.spent + costOf(text);
    if (total > this.heapBytes * SHARE_OF_HEAP) {
      const needed = Math.ceil(total / SHARE_OF_HEAP / MIB);
      throw new OverBudget(
        `it needs a heap of ${needed} MiB${this.spent > 0 ? ' with the files before it' : ''}, and Node has ${Math.floor(this.heapBytes / MIB)} MiB; make it smaller, or raise --max-old-space-size`,
      );
    }
    this.spent = total;
  }
}
