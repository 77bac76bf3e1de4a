import { resolve } from 'node:path';
import type { Node } from 'node-red';
import { MODES, type SystemMode } from '../../../src/links/rules';
import { McxError } from '../../../src/protocol/errors';
import { describe } from '../../../src/support/text';
import type { Host } from './host';

const MAX_DURATION_MS = 24 * 3_600_000;

export function isBlank(value: unknown): value is undefined | null | '' {
  return value === undefined || value === null || value === '';
}

function refuse(name: string, rule: string, value: unknown): McxError {
  return new McxError('INVALID_VALUE', `"${name}" must be ${rule}, not ${describe(value)}.`);
}

export interface NumberRule {
  fallback: number;
  min: number;
  max: number;
  whole?: boolean;
}

export function numberOf(name: string, value: unknown, { fallback, min, max, whole }: NumberRule): number {
  if (isBlank(value)) return fallback;
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  if (typeof number === 'number' && number >= min && number <= max && (!whole || Number.isInteger(number)))
    return number;
  throw refuse(name, `a ${whole ? 'whole ' : ''}number from ${min} ${max === Infinity ? 'up' : `to ${max}`}`, value);
}

export function durationOf(name: string, value: unknown, fallback: number, min = 1): number {
  return numberOf(name, value, { fallback, min, max: MAX_DURATION_MS });
}

export function flagOf(name: string, value: unknown, fallback: boolean): boolean {
  if (isBlank(value)) return fallback;
  if (value === true || value === 'true') return true;
  if (value === false || value === 'false') return false;
  throw refuse(name, 'true or false', value);
}

export function textOf(name: string, value: unknown): string {
  if (isBlank(value)) return '';
  if (typeof value === 'string') return value;
  throw refuse(name, 'text', value);
}

/** JSON text. A flow made by a program may hold the object itself. */
export function jsonTextOf(name: string, value: unknown): string {
  return typeof value === 'object' && value !== null ? JSON.stringify(value, null, 2) : textOf(name, value);
}

export function choiceOf<Choice extends string>(
  name: string,
  value: unknown,
  choices: readonly Choice[],
  fallback?: Choice,
): Choice {
  const choice = isBlank(value) ? fallback : choices.find((each) => each === value);
  if (choice === undefined) throw refuse(name, `one of ${choices.join(', ')}`, value);
  return choice;
}

/** Node-RED replaces `${NAME}` only where it is a whole property. A path often needs it in the middle. */
export function withEnvironment({ RED }: Host, node: Node, text: string): string {
  return text.replace(/\$\{([^{}]+)\}/g, (reference, name: string) => {
    const value: unknown = RED.util.evaluateNodeProperty(name, 'env', node, {});
    return (typeof value === 'string' && value !== '') || typeof value === 'number' ? String(value) : reference;
  });
}

/** A relative path starts from Node-RED's user folder. Explorer's "Copy as path" adds the quotes. */
export function fileOf({ RED }: Host, name: string, value: unknown): string | undefined {
  const path = textOf(name, value)
    .trim()
    .replace(/^"(.*)"$/, '$1');
  return path === '' ? undefined : resolve(RED.settings.userDir ?? '', path.replaceAll('\\', '/'));
}

export function systemModeOf(value: unknown): SystemMode | undefined {
  const written = textOf('mode', value).toLowerCase();
  return written === ''
    ? undefined
    : (MODES.find((mode) => mode.toLowerCase() === written) ?? choiceOf('mode', value, MODES));
}
