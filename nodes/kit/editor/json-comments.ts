import { createScanner, type Node } from 'jsonc-parser';

/** Which comments of a JSON text belong to an item or a property, and how they go with it. */

export interface Comment {
  start: number;
  end: number;
  text: string;
  endsLine: boolean;
}

const endOf = (node: Node): number => node.offset + node.length;
const lineStart = (text: string, offset: number): number => text.lastIndexOf('\n', offset - 1) + 1;
const endsLine = (text: string, offset: number): boolean => /^[ \t]*\r?\n/.test(text.slice(offset));

/** A value with its key, if it has one. */
export const memberOf = (value: Node): Node => (value.parent?.type === 'property' ? value.parent : value);

export const indentAt = (text: string, offset: number): string =>
  /^[ \t]*/.exec(text.slice(lineStart(text, offset)))?.[0] ?? '';

function commentsIn(text: string, from: number, to: number): Comment[] {
  const comments: Comment[] = [];
  const scanner = createScanner(text.slice(0, to));
  scanner.setPosition(from);
  while (scanner.getPosition() < to) {
    scanner.scan();
    const [start, end] = [scanner.getTokenOffset(), scanner.getPosition()];
    if (text[start] === '/') comments.push({ start, end, text: text.slice(start, end), endsLine: endsLine(text, end) });
  }
  return comments;
}

/** Those in `member`, above it and beside it. One that ends a line belongs to what stands before it on that line. */
export function commentsOf(text: string, member: Node): Comment[] {
  const { parent = member } = member;
  const siblings = parent.children ?? [];
  const [previous, next] = [siblings[siblings.indexOf(member) - 1], siblings[siblings.indexOf(member) + 1]];
  const [from, to] = [previous ? endOf(previous) : parent.offset + 1, next?.offset ?? endOf(parent) - 1];
  const oneLine = (start: number, end: number): boolean => !text.slice(start, end).includes('\n');
  return [
    ...commentsIn(text, from, member.offset).filter(
      ({ start }) => !oneLine(from, start) || oneLine(from, member.offset),
    ),
    ...commentsIn(text, member.offset, endOf(member)),
    ...commentsIn(text, endOf(member), to).filter(
      ({ start }) => oneLine(endOf(member), start) && !(next && oneLine(endOf(member), to)),
    ),
  ];
}

/** A comment that has a line to itself takes the line along. */
export function withoutComments(text: string, comments: readonly Comment[]): string {
  const lastFirst = [...new Map(comments.map(({ start, end }) => [start, end]))].sort(([a], [b]) => b - a);
  return lastFirst.reduce(
    (rest, [start, end]) =>
      rest.slice(0, start).replace(endsLine(rest, end) ? /(\r?\n)?[ \t]*$/ : / ?$/, '') + rest.slice(end),
    text,
  );
}

/** Puts them around the member that stands between `start` and `stop`. */
export function withComments(
  text: string,
  start: number,
  stop: number,
  above: readonly Comment[],
  after: readonly Comment[],
): string {
  const newLine = (text.includes('\r\n') ? '\r\n' : '\n') + indentAt(text, start);
  const end = stop + (text[stop] === ',' ? 1 : 0);
  const isOpen = (comment: Comment, index: number): boolean =>
    comment.text.startsWith('//') && (index < after.length - 1 || !endsLine(text, end));
  return [
    text.slice(0, start),
    ...above.map((comment) => comment.text + (comment.endsLine ? newLine : ' ')),
    text.slice(start, end),
    ...after.map((comment, index) => ` ${comment.text}${isOpen(comment, index) ? newLine : ''}`),
    text.slice(end),
  ].join('');
}
