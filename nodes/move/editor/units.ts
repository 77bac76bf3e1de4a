import { textValue } from '../../kit/editor/define';

/** What the dialog shows. What it stores is always in metres and radians. */

export type Dimension = 'length' | 'angle' | 'plain';

export interface Unit {
  symbol: string;
  /** How many of it make the SI unit. */
  perSi: number;
  decimals: number;
}

export type Units = Record<Dimension, Unit>;

const plain: Unit = { symbol: '', perSi: 1, decimals: 9 };
const SI: Units = {
  length: { symbol: 'm', perSi: 1, decimals: 6 },
  angle: { symbol: 'rad', perSi: 1, decimals: 6 },
  plain,
};
const WORKSHOP: Units = {
  length: { symbol: 'mm', perSi: 1000, decimals: 3 },
  angle: { symbol: '°', perSi: 180 / Math.PI, decimals: 3 },
  plain,
};
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export const unitsNamed = (name: string): Units => (name === 'mm-deg' ? WORKSHOP : SI);

/** Text that is no number stays as it is, for the checker to refuse. */
export const typedValue = (text: string): number | string =>
  DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : text;

export function shownText(stored: unknown, { perSi, decimals }: Unit): string {
  if (typeof stored === 'number') return String(Number((stored * perSi).toFixed(decimals)));
  return stored === undefined ? '' : textValue(stored) || (stored === '' ? '' : JSON.stringify(stored));
}

export function storedValue(text: string, { perSi }: Unit): number | string {
  const value = typedValue(text);
  return typeof value === 'number' ? value / perSi : value;
}
