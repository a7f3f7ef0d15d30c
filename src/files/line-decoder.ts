import { isAscii, isUtf8 } from 'node:buffer';
import { asBuffer } from '../store/payload.ts';

export const LF = 0x0a;
export const CR = 0x0d;

/** Small enough that the text and its lines die young, and stay in the processor's cache. */
const PIECE_BYTES = 64 * 1024;
const REPLACEMENT = Buffer.from('\ufffd');

/** Turns UTF-8, in chunks of any size, into lines ended by LF, CRLF or CR. */
export class LineDecoder {
  readonly #onInvalid: (offset: number) => void;
  #held: Buffer[] = [];
  #offset = 0;

  /** If `onInvalid` returns, the bytes that are not UTF-8 become U+FFFD. */
  constructor(onInvalid: (offset: number) => void) {
    this.#onInvalid = onInvalid;
  }

  *push(chunk: Uint8Array): Generator<string[]> {
    const bytes = asBuffer(chunk);
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      const piece = bytes.subarray(start, start + PIECE_BYTES);
      // A CR at the very end may be half of a CRLF.
      const cut = piece.lastIndexOf(LF) + 1 || piece.subarray(0, -1).lastIndexOf(CR) + 1;
      if (cut > 0) {
        this.#held.push(piece.subarray(0, cut));
        yield* this.end();
      }
      this.#held.push(piece.subarray(cut));
    }
  }

  /** Gives what is held, as a last line that needs no ending. */
  *end(): Generator<string[]> {
    const bytes = Buffer.concat(this.#held);
    this.#held = [];
    if (bytes.length === 0) return;
    const text = this.#decode(bytes);
    this.#offset += bytes.length;
    const lines = text.split(text.includes('\r') ? /\r\n?|\n/ : '\n');
    if (lines.at(-1) === '') lines.pop();
    yield lines;
  }

  #decode(bytes: Buffer): string {
    if (isAscii(bytes)) return bytes.toString('latin1');
    if (!isUtf8(bytes)) this.#onInvalid(this.#offset + firstInvalid(bytes));
    return bytes.toString();
  }
}

function firstInvalid(bytes: Buffer): number {
  const repaired = Buffer.from(bytes.toString());
  let at = repaired.indexOf(REPLACEMENT);
  while (bytes.subarray(at, at + REPLACEMENT.length).equals(REPLACEMENT)) {
    at = repaired.indexOf(REPLACEMENT, at + 1);
  }
  return at;
}
