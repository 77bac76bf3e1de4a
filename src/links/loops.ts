/** Elements of one parameter on one controller. */
export interface Span {
  /** The controller and the path. */
  slot: string;
  start: number;
  end: number;
}

export interface Wire {
  from: Span;
  to: Span;
}

export function overlaps(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

const BLOCK = 256;

/** Short spans far into an array are filed by block, so that a link for each element does not meet all the others. */
export class SpanIndex<T> {
  private readonly shelves = new Map<string, { span: Span; item: T }[]>();

  add(span: Span, item: T): void {
    const key = shelf(span.slot, span.end - span.start > BLOCK ? 0 : Math.floor(span.start / BLOCK));
    const entries = this.shelves.get(key);
    if (entries) entries.push({ span, item });
    else this.shelves.set(key, [{ span, item }]);
  }

  *overlapping(span: Span): Generator<T, undefined> {
    const firstBlock = Math.max(1, Math.floor(span.start / BLOCK) - 1);
    for (let block = 0; block * BLOCK < span.end; block = Math.max(firstBlock, block + 1)) {
      for (const entry of this.shelves.get(shelf(span.slot, block)) ?? [])
        if (overlaps(entry.span, span)) yield entry.item;
    }
  }
}

function shelf(slot: string, block: number): string {
  return block === 0 ? slot : `${slot}\n${block}`;
}

/** Removes, again and again, the wires that no remaining wire leads to. */
function withoutStarts<W extends Wire>(wires: readonly W[], input: keyof Wire, output: keyof Wire): W[] {
  const readers = new SpanIndex<W>();
  const feeders = new Map(wires.map((wire) => [wire, 0]));
  for (const wire of wires) readers.add(wire[input], wire);
  for (const wire of wires)
    for (const next of readers.overlapping(wire[output])) feeders.set(next, (feeders.get(next) ?? 0) + 1);

  const starts = wires.filter((wire) => feeders.get(wire) === 0);
  for (const wire of starts) {
    feeders.delete(wire);
    for (const next of readers.overlapping(wire[output])) {
      const left = (feeders.get(next) ?? 0) - 1;
      feeders.set(next, left);
      if (left === 0) starts.push(next);
    }
  }
  return [...feeders.keys()];
}

/** The wires that lie on a loop, or between two. */
export function wiresInLoops<W extends Wire>(wires: readonly W[]): Set<W> {
  return new Set(withoutStarts(withoutStarts(wires, 'from', 'to'), 'to', 'from'));
}
