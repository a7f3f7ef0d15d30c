import { joined } from '../../../base/store/payload.ts';
import { MAX_RECORD_BYTES } from '../limits.ts';
import { UTF_8, type Charset } from './charsets.ts';
import { CR, LF, type Stretch } from './line-edges.ts';

/**
 * Small pieces stay in the processor's cache, and their lines are freed in V8's young generation,
 * which is cheap.
 */
const PIECE_BYTES = 64 * 1024;

/** Returns the last offset at which some bytes may be cut, or 0 if there is none. */
export type Cutter = (bytes: Buffer, charset: Charset) => number;

/**
 * Cuts after the last line end. A CR in the last unit does not count, since it may be half of a
 * CRLF.
 */
export const afterLines: Cutter = (bytes, charset) =>
  afterLast(LF, bytes, charset) || afterLast(CR, bytes.subarray(0, -charset.unitBytes), charset);

/** In no legacy encoding is a lower byte the second half of a character. */
export const FIRST_TRAILING_BYTE = 0x30;

/** Cuts near the end, for text that may have no line ends. */
export const betweenCharacters: Cutter = (bytes, charset) => {
  if (charset.unitBytes === 2) {
    const end = bytes.length - (bytes.length % 2);
    const isHighSurrogate = end > 0 && charset.unitAt(bytes, end - 2)! >> 10 === 0xd800 >> 10;
    return isHighSurrogate ? end - 2 : end;
  }
  if (charset !== UTF_8) return bytes.findLastIndex((byte) => byte < FIRST_TRAILING_BYTE) + 1;
  // Before the last byte that starts a character, since the rest of that may be still to come.
  return Math.max(
    0,
    bytes.findLastIndex((byte) => byte >> 6 !== 0b10),
  );
};

function afterLast(unit: number, bytes: Buffer, charset: Charset): number {
  if (charset.unitBytes === 1) return bytes.lastIndexOf(unit) + 1;
  let end = bytes.length - (bytes.length % 2);
  while (end > 0 && charset.unitAt(bytes, end - 2) !== unit) end -= 2;
  return end;
}

/** Regroups bytes, arriving in stretches of any size, into pieces that can each be decoded alone. */
export class Pieces {
  readonly #findCut: (bytes: Buffer) => number;
  readonly #tooLong: () => Error;
  #held: Buffer[] = [];
  #heldBytes = 0;
  #offset = 0;

  constructor(findCut: (bytes: Buffer) => number, tooLong: () => Error) {
    this.#findCut = findCut;
    this.#tooLong = tooLong;
  }

  *push({ bytes, offset }: Stretch): Generator<Stretch> {
    this.#offset = offset - this.#heldBytes;
    for (let start = 0; start < bytes.length;) {
      const window = bytes.subarray(start, start + PIECE_BYTES);
      const cut = this.#findCut(window);
      const taken = cut > 0 ? window.subarray(0, cut) : window;
      this.#held.push(taken);
      start += taken.length;
      if (cut > 0) yield* this.end();
      else if ((this.#heldBytes += taken.length) > MAX_RECORD_BYTES) throw this.#tooLong();
    }
  }

  /** Yields the buffered bytes as a piece. */
  *end(): Generator<Stretch> {
    const piece = { bytes: joined(this.#held), offset: this.#offset };
    this.#held = [];
    this.#heldBytes = 0;
    this.#offset += piece.bytes.length;
    if (piece.bytes.length > 0) yield piece;
  }

  *of(stretches: Iterable<Stretch>): Generator<Stretch> {
    for (const stretch of stretches) yield* this.push(stretch);
    yield* this.end();
  }
}

/** The lines of a piece, without their endings: LF, CRLF or CR. The last needs none. */
export function linesOf(text: string): string[] {
  const lines = text.split(text.includes('\r') ? /\r\n?|\n/ : '\n');
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

const LINE_END = /\r\n?|\n/g;

/** The position after the line that starts at `from`, and after its line end if it has one. */
export function nextLineStart(text: string, from: number): number {
  LINE_END.lastIndex = from;
  return LINE_END.test(text) ? LINE_END.lastIndex : text.length;
}
