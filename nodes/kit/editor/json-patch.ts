import { applyEdits, findNodeAtLocation, modify, parse, parseTree } from 'jsonc-parser';
import type { JSONPath, Node, ParseError } from 'jsonc-parser';
import { isList, isRecord, own } from '../../../src/support/collections';
import { commentsOf, indentAt, memberOf, withComments, withoutComments, type Comment } from './json-comments';

export type JsonObject = Record<string, unknown>;

/** A part that an edit took to another place, where it may also have changed. */
export interface Move {
  from: JSONPath;
  to: JSONPath;
}

/** A part's text as it was written, with the comments around it. */
interface Cutting {
  text: string;
  indent: string;
  /** Those inside it too. */
  comments: Comment[];
  above: Comment[];
  after: Comment[];
}

const formattingOptions = { insertSpaces: true, tabSize: 2 };
const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** Undefined unless the text is an object in JSON. An integer too long for a number becomes text, and so stays exact. */
export function parseObject(text: string): JsonObject | undefined {
  const errors: ParseError[] = [];
  const exact = text
    .replace(/^\uFEFF/, '')
    .replace(/"(?:[^"\\]|\\.)*"|\/\/.*|\/\*[^]*?\*\/|[\d.eE+-]+/g, (token) =>
      /^-?\d{16,}$/.test(token) ? `"${token}"` : token,
    );
  const value: unknown = parse(exact, errors, { allowTrailingComma: true });
  return errors.length === 0 && isRecord(value) ? value : undefined;
}

function nodeAt(text: string, path: JSONPath): Node | undefined {
  const root = parseTree(text, [], { allowTrailingComma: true });
  return root && findNodeAtLocation(root, path);
}

function valueAt(value: unknown, path: JSONPath): unknown {
  return path.reduce((at, key) => (isList(at) ? at[Number(key)] : isRecord(at) ? own(at, `${key}`) : undefined), value);
}

/** `modify` alone would add a member between the last one and its comment. */
function put(text: string, path: JSONPath, value: unknown): string {
  const siblings = (source: string): Node[] => nodeAt(source, path.slice(0, -1))?.children ?? [];
  const last = nodeAt(text, path) ? undefined : siblings(text).at(-1);
  const beside = last ? commentsOf(text, last).filter(({ start }) => start >= last.offset + last.length) : [];
  const bare = withoutComments(text, beside);
  const result = applyEdits(bare, modify(bare, path, value, { formattingOptions }));
  const owner = beside.length > 0 && siblings(result).at(-2);
  return owner ? withComments(result, owner.offset, owner.offset + owner.length, [], beside) : result;
}

/** Cuts out an item or a property with its comma, and leaves the comments around it, which `modify` would not. */
function remove(text: string, path: JSONPath): string {
  const found = nodeAt(text, path);
  const node = found && memberOf(found);
  if (!node) return text;
  const commaAfter = (end: number): number => {
    const gap = /^(?:\s|\/\/.*|\/\*[^]*?\*\/)*/.exec(text.slice(end))?.[0] ?? '';
    return text[end + gap.length] === ',' ? end + gap.length : -1;
  };
  const end = node.offset + node.length;
  const previous = node.parent?.children?.[node.parent.children.indexOf(node) - 1];
  const comma = commaAfter(end) >= 0 || !previous ? commaAfter(end) : commaAfter(previous.offset + previous.length);
  const blanked = comma < 0 ? text : `${text.slice(0, comma)}\0${text.slice(comma + 1)}`;
  const before = blanked.slice(0, node.offset);
  const trimmed = /\/\/.*\s*$/.test(before.slice(-400)) ? before : before.trimEnd();
  return (trimmed + blanked.slice(end)).replace('\0', '');
}

function renameKey(text: string, path: JSONPath, name: string): string {
  const key = nodeAt(text, path)?.parent?.children?.[0];
  return key ? text.slice(0, key.offset) + JSON.stringify(name) + text.slice(key.offset + key.length) : text;
}

function patchList(text: string, path: JSONPath, before: unknown[], after: unknown[]): string {
  if (after.length === before.length - 1) {
    const gone = before.findIndex((item, index) => !same(item, after[index]));
    return patchList(
      remove(text, [...path, gone]),
      path,
      before.filter((_item, index) => index !== gone),
      after,
    );
  }
  if (after.length < before.length) return put(text, path, after);
  return after.reduce<string>((result, item, index) => patch(result, [...path, index], before[index], item), text);
}

function patchObject(text: string, path: JSONPath, before: JsonObject, after: JsonObject): string {
  const [oldKeys, newKeys] = [Object.keys(before), Object.keys(after)];
  const [gone, added] = [
    oldKeys.filter((key) => !newKeys.includes(key)),
    newKeys.filter((key) => !oldKeys.includes(key)),
  ];
  const [from = '', to = ''] = [gone[0], added[0]];
  // Their places say nothing: an object lists a key such as "20" first.
  if (gone.length === 1 && added.length === 1) {
    return patchObject(renameKey(text, [...path, from], to), path, renamed(before, from, to), after);
  }
  return [...new Set([...newKeys, ...gone])].reduce(
    (result, key) => patch(result, [...path, key], own(before, key), own(after, key)),
    text,
  );
}

function patch(text: string, path: JSONPath, before: unknown, after: unknown): string {
  if (same(before, after)) return text;
  if (after === undefined) return remove(text, path);
  if (isList(before) && isList(after)) return patchList(text, path, before, after);
  return isRecord(before) && isRecord(after) ? patchObject(text, path, before, after) : put(text, path, after);
}

/** The part at `path`. It also gets the comments of the lists and objects that held nothing else, and go with it. */
function cut(text: string, path: JSONPath, stays: (path: JSONPath) => boolean): Cutting | undefined {
  const node = nodeAt(text, path);
  if (!node) return undefined;
  let [outer, holder] = [memberOf(node), path.slice(0, -1)];
  while (outer.parent?.children?.length === 1 && !stays(holder))
    [outer, holder] = [memberOf(outer.parent), holder.slice(0, -1)];
  const [comments, end] = [commentsOf(text, outer), node.offset + node.length];
  return {
    text: text.slice(node.offset, end),
    indent: indentAt(text, node.offset),
    comments,
    above: comments.filter(({ start }) => start < node.offset),
    after: comments.filter(({ start }) => start >= end),
  };
}

function paste(text: string, path: JSONPath, cutting: Cutting): string {
  const node = nodeAt(text, path);
  if (!node) return text;
  const pasted = cutting.text.replaceAll(`\n${cutting.indent}`, `\n${indentAt(text, node.offset)}`);
  const result = text.slice(0, node.offset) + pasted + text.slice(node.offset + node.length);
  const { offset } = memberOf(node);
  return withComments(result, offset, node.offset + pasted.length, cutting.above, cutting.after);
}

/**
 * Changes only what differs, so that comments, unknown keys and long numbers stay as they were written.
 * A part that has moved takes its text along.
 */
export function patchJson(text: string, model: JsonObject, moves: readonly Move[] = []): string {
  const before = parseObject(text);
  const after: unknown = JSON.parse(JSON.stringify(model));
  const moved = moves.flatMap((move) => {
    const cutting = cut(text, move.from, (path) => valueAt(after, path) !== undefined);
    return cutting ? [{ ...move, ...cutting }] : [];
  });
  const bare = withoutComments(
    text,
    moved.flatMap(({ comments }) => comments),
  );
  return moved.reduce(
    (result, part) => patch(paste(result, part.to, part), part.to, valueAt(before, part.from), valueAt(after, part.to)),
    patch(bare, [], before, after),
  );
}

/** The same object with one key renamed in its place. */
export function renamed(object: JsonObject, from: string, to: string): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key === from ? to : key, value]));
}

/** What people mean by typed text: JSON where it is JSON that a number can hold, and otherwise the text itself. */
export function typedValue(text: string): unknown {
  if (/^-?\d{16,}$/.test(text)) return text;
  try {
    return JSON.parse(text.replace(/(?<=[[,]\s*)-?\d{16,}(?=\s*[,\]])/g, '"$&"'));
  } catch {
    return text;
  }
}

export function typedText(value: unknown): string {
  if (value === undefined) return '';
  return typeof value === 'string' && value !== '' && typedValue(value) === value ? value : JSON.stringify(value);
}
