export interface DecodedText {
  text: string;
  /** The bytes were not UTF-8 and bore no mark, so Windows-1252 is a guess. */
  guessed: boolean;
}

const PIECE_BYTES = 65_536;

/** Which code page a file is in cannot be told from its bytes, so every message about one ends in this advice. */
export const SAVE_AS_UTF8 = 'if its encoding is another, such as Shift JIS (cp932) or GBK, save it again as UTF-8';

/** JSON and path lists begin with ASCII, so the zero bytes at the start tell UTF-16 even without a byte-order mark. */
export function wideEncoding([first, second]: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second !== 0) ? 'utf-16be' : undefined;
}

export function isUtf32(bytes: Uint8Array): boolean {
  return /^(255,254,0,0|0,0,254,255|[1-9]\d*,0,0,0|0,0,0,[1-9]\d*)$/.test(bytes.subarray(0, 4).join());
}

/** Counts the characters beyond ASCII, a piece at a time so that a large file is not held twice. */
function surveyAsUtf8(bytes: Uint8Array): { valid: number; invalid: number; firstBadLine: number } {
  const decoder = new TextDecoder();
  const survey = { valid: 0, invalid: 0, firstBadLine: 1 };
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    const end = start + PIECE_BYTES;
    const piece = decoder.decode(bytes.subarray(start, end), { stream: end < bytes.length });
    for (const [mark] of piece.matchAll(/[\n\u0080-\uFFFD]/g)) {
      if (mark === '\uFFFD') survey.invalid++;
      else if (mark !== '\n') survey.valid++;
      else if (survey.invalid === 0) survey.firstBadLine++;
    }
  }
  return survey;
}

/** Reads text as editors save it. The byte-order mark is dropped. A mix of encodings throws. */
export function decodeText(bytes: Uint8Array): DecodedText {
  if (isUtf32(bytes)) throw new Error('its encoding is UTF-32; save it again as UTF-8');
  const wide = wideEncoding(bytes);
  try {
    return { text: new TextDecoder(wide ?? 'utf-8', { fatal: !wide }).decode(bytes), guessed: false };
  } catch {
    const { valid, invalid, firstBadLine } = surveyAsUtf8(bytes);
    if (valid >= invalid) {
      throw new Error(
        `it is UTF-8 with a stray byte in line ${firstBadLine}, or in another encoding such as Shift JIS (cp932) or GBK; save it again as UTF-8`,
      );
    }
    // Some Node versions read Windows-1252 as Latin-1 unless it is streamed.
    return { text: new TextDecoder('windows-1252').decode(bytes, { stream: true }), guessed: true };
  }
}
