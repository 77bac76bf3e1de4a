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

export class SpanIndex<T> {
  private readonly bySlot = new Map<string, { span: Span; item: T }[]>();

  add(span: Span, item: T): void {
    const entries = this.bySlot.get(span.slot);
    if (entries) entries.push({ span, item });
    else this.bySlot.set(span.slot, [{ span, item }]);
  }

  overlapping(span: Span): T[] {
    return (this.bySlot.get(span.slot) ?? []).filter((entry) => overlaps(entry.span, span)).map(({ item }) => item);
  }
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
