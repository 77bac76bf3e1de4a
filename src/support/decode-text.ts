export interface DecodedText {
  text: string;
  /** The bytes were not UTF-8 and bore no mark, so Windows-1252 is a guess. */
  guessed: boolean;
}

/** JSON and path lists begin with ASCII, so the zero bytes at the start tell UTF-16 even without a byte-order mark. */
function wideEncoding([first, second]: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second !== 0) ? 'utf-16be' : undefined;
}

/** Reads text as editors save it. The byte-order mark is dropped. A mix of encodings throws. */
export function decodeText(bytes: Uint8Array): DecodedText {
  const wide = wideEncoding(bytes);
  try {
    return { text: new TextDecoder(wide ?? 'utf-8', { fatal: !wide }).decode(bytes), guessed: false };
  } catch {
    const lenient = new TextDecoder().decode(bytes);
    const count = (pattern: RegExp): number => lenient.match(pattern)?.length ?? 0;
    if (count(/[\u0080-\uFFFC]/g) >= count(/\uFFFD/g)) {
      const line = lenient.slice(0, lenient.indexOf('\uFFFD')).split('\n').length;
      throw new Error(`it is UTF-8 with a stray byte in line ${line}; save it again as UTF-8`);
    }
    // Some Node versions read Windows-1252 as Latin-1 unless it is streamed.
    return { text: new TextDecoder('windows-1252').decode(bytes, { stream: true }), guessed: true };
  }
}
