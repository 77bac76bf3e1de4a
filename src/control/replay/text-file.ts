import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { isUtf32, wideEncoding } from '../../support/decode-text';

const PIECE_BYTES = 65_536;
export const MAX_LINE_LENGTH = 8_000_000;
const PACKED: [RegExp, string][] = [
  [/^fd377a585a|^1f8b/, 'it is compressed. Unpack it first.'],
  [/^504b0304|^d0cf11e0/, 'it is a workbook or an archive. Save it as CSV.'],
];

function encodingOf(head: Buffer): string {
  const [, advice] = PACKED.find(([magic]) => magic.test(head.toString('hex', 0, 8))) ?? [];
  if (advice) throw new Error(advice);
  if (isUtf32(head)) throw new Error('its encoding is UTF-32. Save it again as UTF-8.');
  const wide = wideEncoding(head);
  if (wide) return wide;
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(head, { stream: true });
    return 'utf-8';
  } catch {
    return 'windows-1252';
  }
}

/**
 * A file's lines, up to the size that it had when it was opened. It is read in small pieces and without waiting, so that
 * a cycle of the simulator can ask for the next line and never runs dry.
 */
export class TextFile {
  readonly encoding: string;
  private readonly descriptor: number;
  private readonly size: number;
  /** By position. A file that is written over must not play as a mix of two. */
  private readonly digests = new Map<number, string>();

  constructor(path: string) {
    const found = statSync(path, { throwIfNoEntry: false });
    if (!found?.isFile()) throw new Error(found ? 'it is not a file.' : 'there is no such file.');
    this.size = found.size;
    this.descriptor = openSync(path, 'r');
    try {
      this.encoding = encodingOf(this.pieceAt(0));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  *lines(): Generator<string, void> {
    const decoder = new TextDecoder(this.encoding);
    let rest = '';
    for (let at = 0; at < this.size;) {
      const piece = this.pieceAt(at);
      at += piece.length;
      // A carriage return at the end may be half of a line break.
      const lines = (rest + decoder.decode(piece, { stream: true })).split(/\r?\n|\r(?!$)/);
      rest = lines.pop() ?? '';
      yield* lines;
      if (rest.length > MAX_LINE_LENGTH) throw new Error(`it is longer than ${MAX_LINE_LENGTH} characters.`);
    }
    yield (rest + decoder.decode()).replace(/\r$/, '');
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private pieceAt(at: number): Buffer {
    const piece = Buffer.allocUnsafe(Math.min(PIECE_BYTES, this.size - at));
    const length = readSync(this.descriptor, piece, 0, piece.length, at);
    const digest = createHash('sha256').update(piece).digest('base64');
    if (length < piece.length || digest !== (this.digests.get(at) ?? digest))
      throw new Error('the file was written over while it was read.');
    this.digests.set(at, digest);
    return piece;
  }
}
