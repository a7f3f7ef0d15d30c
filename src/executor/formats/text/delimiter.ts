/*
 * Records that end with a text of the user's choice. Delimiters are matched from left to right, so
 * with `$$`, the text `a$$$b` is `a` and `$b`. A split that starts inside such a run cannot tell
 * where its delimiters lie. So splits meet only at a delimiter that no earlier match overlaps, which
 * a reader from the file's start is certain to find too.
 */
import { UTF_8, type Charset } from './charsets.ts';
import type { EndFinder, RecordEnds } from './line-edges.ts';
import { FIRST_TRAILING_BYTE } from './pieces.ts';

/** Nothing if the delimiter's bytes could also be parts of other characters. */
export function delimiterEnds(delimiter: string, charset: Charset): RecordEnds | undefined {
  const bytes = Buffer.from(delimiter);
  const isPlain = charset.unitBytes === 1 && bytes.every((byte) => byte < FIRST_TRAILING_BYTE);
  if (charset !== UTF_8 && !isPlain) return undefined;
  return { newFinder: () => finderOf(bytes), reach: 2 * bytes.length };
}

function finderOf(delimiter: Buffer): EndFinder {
  const { length } = delimiter;
  const canOverlap = [...delimiter.keys()].some(
    (shift) => shift > 0 && delimiter.subarray(shift).equals(delimiter.subarray(0, -shift)),
  );
  let tail: Buffer = Buffer.alloc(0);
  /** Where the last match began, from the start of `tail`. One may lie just before the first byte. */
  let previous = canOverlap ? -1 : -length;
  return (chunk) => {
    const bytes = tail.length > 0 ? Buffer.concat([tail, chunk]) : chunk;
    for (let at = -1; (at = bytes.indexOf(delimiter, at + 1)) >= 0; previous = at) {
      if (at - previous >= length) return at + length - tail.length;
    }
    const passed = Math.max(0, bytes.length - (length - 1));
    tail = bytes.subarray(passed);
    previous -= passed;
    return undefined;
  };
}

/** Cuts text, arriving in pieces, at its delimiters. The last record needs none. */
export class DelimitedRecords {
  readonly #delimiter: string;
  /** The open record, but for its tail. It is never searched again, however long it grows. */
  #held = '';
  /** The open record's end, which may be the start of a delimiter. */
  #tail = '';

  constructor(delimiter: string) {
    this.#delimiter = delimiter;
  }

  get heldLength(): number {
    return this.#held.length;
  }

  push(text: string): string[] {
    const records = (this.#tail + text).split(this.#delimiter);
    const open = records.pop()!;
    if (records.length > 0) {
      records[0] = this.#held + records[0];
      this.#held = '';
    }
    const cut = Math.max(0, open.length - (this.#delimiter.length - 1));
    this.#held += open.slice(0, cut);
    this.#tail = open.slice(cut);
    return records;
  }

  end(): string[] {
    return [this.#held + this.#tail].filter((record) => record !== '');
  }
}
