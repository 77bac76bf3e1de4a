import type { PlannedLink } from '../links/resolve';
import { scaleFor } from '../links/scaling';
import { elementCodec, viewOf } from '../protocol/elements';
import { DataType, Flag } from '../protocol/enums';
import type { Parameter } from './parameter';
import type { ParameterStore } from './parameter-store';

interface RunningLink {
  readonly source: Parameter;
  readonly destination: Parameter;
  /** In bytes. */
  readonly from: number;
  readonly to: number;
  readonly length: number;
  readonly gain: number;
  readonly offset: number;
  /** For every type but DOUBLE, which is common enough to be done in the loop itself. */
  readonly convert: ((source: DataView, from: number, destination: DataView, to: number) => void) | undefined;
  readonly step: number;
  readonly sourceView: DataView;
  readonly destinationView: DataView;
}

function converterFor({ source, gain, offset }: PlannedLink): RunningLink['convert'] {
  const { dataType } = source.info;
  const codec = elementCodec(dataType);
  if (dataType === DataType.DOUBLE) return undefined;
  if (!codec) return (from, at, to, target) => to.setUint8(target, from.getUint8(at));
  const scale = scaleFor(dataType, gain, offset);
  return (from, at, to, target) => codec.write(to, target, scale(codec.read(from, at)));
}

function prepare(link: PlannedLink, store: ParameterStore): RunningLink {
  const [source, destination] = [store.require(link.source.info.path), store.require(link.destination.info.path)];
  const step = elementCodec(source.info.dataType)?.size ?? 1;
  return {
    source,
    destination,
    from: (link.source.range?.start ?? 0) * step,
    to: (link.destination.range?.start ?? 0) * step,
    length: link.source.range ? link.source.range.length * step : source.bytes.length,
    gain: link.gain,
    offset: link.offset,
    convert: converterFor(link),
    step,
    sourceView: source.view,
    destinationView: destination.view,
  };
}

/** Carries each link's value in every cycle, in the order of the files. */
export class LinkRunner {
  private links: readonly RunningLink[] = [];

  replace(planned: readonly PlannedLink[], store: ParameterStore): void {
    for (const { destination } of this.links) destination.info.flags &= ~Flag.LINK_IS_ACTIVE;
    this.links = planned.map((link) => prepare(link, store));
    for (const { destination } of this.links) destination.info.flags |= Flag.LINK_IS_ACTIVE;
  }

  run(): void {
    for (const link of this.links) {
      const { source, destinationView, from, to, length, convert } = link;
      const sourceView = source.force ? viewOf(source.visible()) : link.sourceView;
      for (let at = 0; at < length; at += link.step) {
        if (convert) convert(sourceView, from + at, destinationView, to + at);
        else
          destinationView.setFloat64(to + at, link.offset + link.gain * sourceView.getFloat64(from + at, true), true);
      }
      link.destination.writeCount++;
    }
  }
}
