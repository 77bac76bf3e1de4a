import { createScanner } from 'jsonc-parser';

export type JsonPath = readonly (string | number)[];

const CHECKPOINT_EVERY = 512;
const [LF, CR] = [10, 13];

interface Line {
  number: number;
  start: number;
}

/** Offsets in the text. An item of a list has no key, so both are the same. */
interface Place {
  key: number;
  value: number;
}

/**
 * Finds places in valid JSON text. A syntax tree would take fifty times the text's size, so only the lists and objects
 * that a path leads through are indexed, each once.
 */
export class JsonPlaces {
  private readonly indexes = new Map<number, number[] | Map<string, Place>>();
  private readonly checkpoints: Line[] = [{ number: 1, start: 0 }];
  private root: number | undefined;

  constructor(
    private readonly text: string,
    private readonly fold: (key: string) => string,
  ) {}

  /** The value at `path`, or the last one on the way to it. */
  find(path: JsonPath): Place {
    this.root ??= this.firstToken();
    let place = { key: this.root, value: this.root };
    for (const step of path) {
      const opening = this.text[place.value];
      // Where a list may be written as its only item, the path has an index that the text lacks.
      if (step === 0 && opening !== '[') continue;
      if (opening !== '[' && opening !== '{') break;
      const index = this.indexOf(place.value);
      const next = index instanceof Map ? index.get(this.fold(String(step))) : index[Number(step)];
      if (next === undefined) break;
      place = typeof next === 'number' ? { key: next, value: next } : next;
    }
    return place;
  }

  /** Works on invalid text too. */
  lineAndColumn(offset: number): { line: number; column: number } {
    const { checkpoints } = this;
    const wanted = Math.floor(offset / CHECKPOINT_EVERY);
    while (checkpoints.length <= wanted)
      checkpoints.push(this.lineAt(checkpoints.length - 1, checkpoints.length * CHECKPOINT_EVERY));
    const { number, start } = this.lineAt(wanted, offset);
    return { line: number, column: offset - start + 1 };
  }

  private lineAt(checkpoint: number, offset: number): Line {
    let { number, start } = this.checkpoints[checkpoint] as Line;
    for (let at = checkpoint * CHECKPOINT_EVERY; at < offset; at++) {
      const code = this.text.charCodeAt(at);
      if (code !== LF && (code !== CR || this.text.charCodeAt(at + 1) === LF)) continue;
      number++;
      start = at + 1;
    }
    return { number, start };
  }

  private firstToken(): number {
    const scanner = createScanner(this.text, true);
    scanner.scan();
    return scanner.getTokenOffset();
  }

  private indexOf(container: number): number[] | Map<string, Place> {
    const { text } = this;
    const known = this.indexes.get(container);
    if (known) return known;
    const index = text[container] === '[' ? ([] as number[]) : new Map<string, Place>();
    this.indexes.set(container, index);
    const scanner = createScanner(text, true);
    scanner.setPosition(container + 1);
    let key: { name: string; offset: number } | undefined;
    for (let depth = 0; depth >= 0 && scanner.getPosition() < text.length;) {
      scanner.scan();
      const offset = scanner.getTokenOffset();
      const first = text[offset];
      if (first === '}' || first === ']') depth--;
      else if (depth === 0 && first !== ',' && first !== ':') {
        if (!(index instanceof Map)) index.push(offset);
        else if (!key) key = { name: this.fold(scanner.getTokenValue()), offset };
        else {
          if (!index.has(key.name)) index.set(key.name, { key: key.offset, value: offset });
          key = undefined;
        }
      }
      if (first === '{' || first === '[') depth++;
    }
    return index;
  }
}
