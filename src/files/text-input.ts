import type { Operator } from '../operators/flow.ts';
import type { BlockingStore } from '../store/blocking-store.ts';
import { asBuffer } from '../store/payload.ts';
import { chunksOf, readChunks } from '../store/read-ahead.ts';
import { FileError } from '../support/errors.ts';
import { CR, LF, LineDecoder } from './line-decoder.ts';
import { displayPath } from './paths.ts';
import type { FileSplit } from './splits.ts';

export interface TextFileOptions {
  /**
   * What to do about bytes that are not UTF-8. `'replace'` reads them as U+FFFD, as Spark does.
   * @default 'fail'
   */
  readonly invalidBytes?: 'fail' | 'replace';
}

const BOM = Buffer.from('\ufeff');
/** Read with the split, in the hope that its last line ends within them. */
const TAIL_BYTES = 16 * 1024;

/** Gives the lines that its split owns. */
export function readText({ invalidBytes }: TextFileOptions): Operator {
  return function* (_, context) {
    const split = context.split as FileSplit;
    let firstOffset: number | undefined;
    const decoder = new LineDecoder((offset) => {
      if (invalidBytes === 'replace') return;
      throw new FileError(
        `${displayPath(split.address)} is not UTF-8 text, at byte ${firstOffset! + offset}. ` +
          "Convert it, or pass { invalidBytes: 'replace' } to textFile to read on.",
      );
    });
    for (const { bytes, offset } of ownedBytes(split, context.store)) {
      firstOffset ??= offset;
      yield* decoder.push(bytes);
    }
    yield* decoder.end();
  };
}

/**
 * From just after the first line end at or past the split's start, to just after the first at or
 * past its end. Neighbouring splits find the same edge, so each line is read once.
 */
function* ownedBytes(
  split: FileSplit,
  store: BlockingStore,
): Generator<{ bytes: Buffer; offset: number }> {
  let findStart = split.start > 0 ? lineEndFinder() : undefined;
  const findEnd = lineEndFinder();
  let offset = split.start;
  for (const chunk of chunksFrom(split, store)) {
    const bytes = asBuffer(chunk);
    const hasBom = offset === 0 && bytes.subarray(0, BOM.length).equals(BOM);
    const from = findStart ? findStart(bytes, 0) : hasBom ? BOM.length : 0;
    const isAtEnd = split.end < offset + bytes.length;
    const to = isAtEnd ? findEnd(bytes, Math.max(0, split.end - offset)) : undefined;
    if (from !== undefined) {
      findStart = undefined;
      yield { bytes: bytes.subarray(from, to), offset: offset + from };
    }
    // With no line starting inside it, a split need not look for that line's end.
    if (to !== undefined || (from === undefined && isAtEnd)) return;
    offset += bytes.length;
  }
}

function* chunksFrom(split: FileSplit, store: BlockingStore): Generator<Uint8Array> {
  const { address, version, size, start } = split;
  const likelyEnd = Math.min(size, split.end + TAIL_BYTES);
  for (const range of [
    { start, end: likelyEnd },
    { start: likelyEnd, end: size },
  ]) {
    yield* readChunks(store, chunksOf({ address, version, range }, true));
  }
}

/** Finds the position just after the first line end, which may straddle two chunks. */
function lineEndFinder(): (bytes: Buffer, from: number) => number | undefined {
  let afterCr = false;
  return (bytes, from) => {
    for (let at = from; at < bytes.length; at++) {
      if (bytes[at] === LF) return at + 1;
      if (afterCr) return at;
      afterCr = bytes[at] === CR;
    }
    return undefined;
  };
}
