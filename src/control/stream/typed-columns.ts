import type { Column, Sample, SampleLayout } from '../../client/streaming/sample';
import type { Element } from '../../protocol/elements';
import { DataType } from '../../protocol/enums';
import type { Field } from '../../protocol/frames';

interface TypedColumn {
  [index: number]: number | bigint;
}

interface Kind {
  array: { BYTES_PER_ELEMENT: number; new (buffer: ArrayBuffer, byteOffset: number, length: number): TypedColumn };
  cast(element: Element): number | bigint;
}

const kinds = new Map<number, Kind>([
  [DataType.INT8, { array: Int8Array, cast: Number }],
  [DataType.UINT8, { array: Uint8Array, cast: Number }],
  [DataType.INT16, { array: Int16Array, cast: Number }],
  [DataType.UINT16, { array: Uint16Array, cast: Number }],
  [DataType.INT32, { array: Int32Array, cast: Number }],
  [DataType.UINT32, { array: Uint32Array, cast: Number }],
  [DataType.INT64, { array: BigInt64Array, cast: BigInt }],
  [DataType.UINT64, { array: BigUint64Array, cast: BigInt }],
  [DataType.BOOL, { array: Uint8Array, cast: Number }],
  [DataType.FLOAT, { array: Float32Array, cast: Number }],
  [DataType.DOUBLE, { array: Float64Array, cast: Number }],
]);

/** Columns of doubles that are filled together. With 16, waiting for memory makes a batch cost half as much again. */
const TILE_COLUMNS = 64;
/** Columns that are views of one buffer. Where Node-RED clones a message, it copies the whole buffer for each view. */
const SHARING_COLUMNS = 16;

/** Columns of one double each, from one group: where they are in the layout, and in a frame. */
interface Tile {
  part: number;
  indexes: number[];
  offsets: number[];
}

interface Plan {
  tiles: Tile[];
  /** The indexes of all other columns. */
  others: number[];
}

const plans = new WeakMap<SampleLayout, Plan>();

function planOf(layout: SampleLayout): Plan {
  const known = plans.get(layout);
  if (known) return known;
  const plan: Plan = { tiles: [], others: [] };
  for (const [index, { field, part }] of layout.columns.entries()) {
    if (!field.isOneDouble) {
      plan.others.push(index);
      continue;
    }
    let tile = plan.tiles.at(-1);
    if (tile?.part !== part || tile.indexes.length === TILE_COLUMNS)
      plan.tiles.push((tile = { part, indexes: [], offsets: [] }));
    tile.indexes.push(index);
    tile.offsets.push(field.at);
  }
  plans.set(layout, plan);
  return plan;
}

/**
 * Neighbours in a frame are read together, so that no cache line is fetched once for each column. Four frames at a time
 * take half as long as one, since their waits for memory overlap. The last frame fills up the last four.
 */
function transpose(views: readonly DataView[], offsets: readonly number[], cells: Float64Array): void {
  const frames = views.length;
  for (let a = 0; a < frames; a += 4) {
    const b = Math.min(a + 1, frames - 1);
    const c = Math.min(a + 2, frames - 1);
    const d = Math.min(a + 3, frames - 1);
    const viewA = views[a] as DataView;
    const viewB = views[b] as DataView;
    const viewC = views[c] as DataView;
    const viewD = views[d] as DataView;
    for (let column = 0, start = 0; column < offsets.length; column++, start += frames) {
      const at = offsets[column] as number;
      cells[start + a] = viewA.getFloat64(at, true);
      cells[start + b] = viewB.getFloat64(at, true);
      cells[start + c] = viewC.getFloat64(at, true);
      cells[start + d] = viewD.getFloat64(at, true);
    }
  }
}

/** Copies a tile's columns out of `cells`, to their places in `series`. */
function handOut(cells: Float64Array, frames: number, indexes: readonly number[], series: unknown[]): void {
  for (let first = 0; first < indexes.length; first += SHARING_COLUMNS) {
    const end = Math.min(first + SHARING_COLUMNS, indexes.length);
    const { buffer } = cells.slice(first * frames, end * frames);
    for (let column = first; column < end; column++)
      series[indexes[column] as number] = new Float64Array(buffer, (column - first) * frames * 8, frames);
  }
}

function joinDoubles(views: readonly DataView[], { at, count }: Field): Float64Array {
  const cells = new Float64Array(views.length * count);
  let cell = 0;
  for (const view of views)
    for (let element = 0; element < count; element++) cells[cell++] = view.getFloat64(at + element * 8, true);
  return cells;
}

/** An array's elements follow each other, frame after frame. Text and opaque data stay a plain list. */
function typedColumn(views: readonly DataView[], field: Field): unknown {
  if (field.dataType === DataType.DOUBLE && !field.converts) return joinDoubles(views, field);
  const kind = kinds.get(field.valueType);
  if (!kind) return field.readEach(views);
  const length = views.length * field.count;
  const cells = new kind.array(new ArrayBuffer(length * kind.array.BYTES_PER_ELEMENT), 0, length);
  let cell = 0;
  for (const view of views) {
    const value = field.read(view) as Element | Element[];
    if (Array.isArray(value)) for (const element of value) cells[cell++] = kind.cast(element);
    else cells[cell++] = kind.cast(value);
  }
  return cells;
}

/** Like `readSeries`, with a typed array for each column of numbers or booleans. */
export function* readTypedSeries(
  layout: SampleLayout,
  samples: readonly Sample[],
  bytesAtOnce: number,
): Generator<undefined, Record<string, unknown>> {
  const { tiles, others } = planOf(layout);
  const frames = samples.length;
  const viewsByPart = samples[0]?.views.map((_view, part) => samples.map(({ views }) => views[part] as DataView)) ?? [];
  const series = new Array<unknown>(layout.columns.length);
  let bytes = 0;
  const turnIsUp = (more: number): boolean => {
    bytes = bytes >= bytesAtOnce ? more : bytes + more;
    return bytes >= bytesAtOnce;
  };

  const cells = new Float64Array(Math.min(TILE_COLUMNS, series.length - others.length) * frames);
  for (const { part, indexes, offsets } of tiles) {
    transpose(viewsByPart[part] ?? [], offsets, cells);
    handOut(cells, frames, indexes, series);
    if (turnIsUp(indexes.length * frames * 8)) yield;
  }
  for (const index of others) {
    const { field, part } = layout.columns[index] as Column;
    series[index] = typedColumn(viewsByPart[part] ?? [], field);
    if (turnIsUp(field.count * field.elementSize * frames)) yield;
  }
  return layout.takeRecord(series);
}
