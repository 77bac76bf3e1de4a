import { elementCodec } from '../../protocol/elements';
import { Flag } from '../../protocol/enums';
import type { Target } from '../../protocol/tree';
import type { Parameter } from '../../simulator/parameter';
import type { ParameterStore } from '../../simulator/parameter-store';

interface Place {
  readonly key: string;
  readonly parameter: Parameter;
  /** In bytes. */
  readonly at: number;
  readonly step: number;
  readonly bit: number | undefined;
  readonly writesBefore: number;
}

/** Forces played values over those of modules, links and clients, and then leaves all as it was. */
export class Overlay {
  private readonly places: readonly Place[];
  private readonly restorers: readonly (() => void)[];

  constructor(store: ParameterStore, targets: readonly Target[]) {
    this.places = targets.map(({ key, info, range, tag }) => {
      const parameter = store.require(info.path);
      const step = elementCodec(info.dataType)?.size ?? 1;
      return {
        key,
        parameter,
        at: (range?.start ?? 0) * step,
        step,
        bit: tag?.bit,
        writesBefore: parameter.writeCount,
      };
    });
    this.restorers = [...new Set(this.places.map(({ parameter }) => parameter))].map((each) => each.rememberForce());
  }

  /** The columns that somebody other than a link has written meanwhile, to no effect. */
  get overruled(): string[] {
    return this.places
      .filter(({ parameter, writesBefore }) => parameter.writeCount > writesBefore)
      .filter(({ parameter }) => (parameter.info.flags & Flag.LINK_IS_ACTIVE) === 0)
      .map(({ key }) => key);
  }

  show(values: readonly (Buffer | undefined)[]): void {
    this.places.forEach(({ parameter, at, step, bit }, index) => {
      const bytes = values[index];
      if (!bytes) return;
      if (bit === undefined) parameter.overwrite(bytes, at);
      else bytes.forEach((on, element) => parameter.overwriteBit((at + element * step) * 8 + bit, on === 1));
    });
  }

  lift(): void {
    for (const restore of this.restorers) restore();
  }
}
