import { distance } from 'fastest-levenshtein';

const MAX_COMPARED_LENGTH = 200;

/** The candidate that looks most like `name`, ignoring case. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.slice(0, MAX_COMPARED_LENGTH).toLowerCase();
  let best: string | undefined;
  let bestDistance = Infinity;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - wanted.length) >= bestDistance) continue;
    const edits = distance(wanted, candidate.slice(0, MAX_COMPARED_LENGTH).toLowerCase());
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits];
  }
  return best;
}

export function didYouMean(name: string, candidates: Iterable<string>): string {
  const best = nearest(name, candidates);
  return best === undefined ? '' : ` Did you mean ${quote(best)}?`;
}

/** Quotes foreign text for a message: short, and on one line, so that it cannot forge a log entry. */
export function quote(text: string, maxLength = 200): string {
  return JSON.stringify(text.length > maxLength ? `${text.slice(0, maxLength)}…` : text);
}

export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
}

/** A short description of any value, for error messages. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value, 60);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (ArrayBuffer.isView(value)) return `${value.byteLength} bytes`;
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** Works on errors from another realm, for which `instanceof` is false. */
export function messageOf(error: unknown): string {
  if (typeof error === 'object' && error !== null && 'message' in error && typeof error.message === 'string') {
    return error.message;
  }
  return typeof error === 'string' ? error : describe(error);
}

/** How keys and words compare in files that are written by hand. */
export function fold(text: string): string {
  return text.trim().toLowerCase();
}
