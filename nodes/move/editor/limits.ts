import { DEFAULT_SPEEDS, positive, type Speeds } from '../../../src/control/move/steps';
import { keysOf } from '../../../src/support/collections';
import { t } from '../../kit/editor/red';
import { numberField, type NumberField } from './fields';
import type { Dimension, Units } from './units';

export type Limit = keyof Speeds;
export const LIMITS = keysOf(DEFAULT_SPEEDS);

const MEASURES: Record<Limit, [Dimension, per: string]> = {
  vMax: ['length', '/s'],
  aMax: ['length', '/s²'],
  omegaMax: ['angle', '/s'],
  alfaMax: ['angle', '/s²'],
};

/** One of the four limits, of the node or of a step. It may be left empty. */
export function limitField(
  limit: Limit,
  units: Units,
  field: Pick<NumberField, 'value' | 'fallback' | 'store'>,
  alsoFine?: RegExp,
): JQuery {
  const [dimension, per] = MEASURES[limit];
  const name = t(`move.fields.${limit}`);
  return numberField({
    ...field,
    label: `${name}, ${units[dimension].symbol}${per}`,
    unit: units[dimension],
    check: (shown) => shown === '' || alsoFine?.test(String(shown)) || positive(name, shown),
  });
}
