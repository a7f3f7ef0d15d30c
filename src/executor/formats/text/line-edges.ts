import { EDGE, type Content } from '../compression/content.ts';
import type { Charset } from './charsets.ts';

export const LF = 0x0a;
export const CR = 0x0d;

/** Some bytes, and how far into the content they start. */
export interface Stretch {
  readonly bytes: Buffer;
  readonly offset: number;
}

/** Where records end, for splits that must agree on that without reading from the file's start. */
export interface RecordEnds {
  /** A finder for the bytes from one position on. */
  newFinder(): EndFinder;
  /** Two finders that have both seen this many bytes and found nothing will find the same end. */
  readonly reach: number;
}

/** Takes chunks in order, and gives the position just after the first end, in the chunk that has it. */
export type EndFinder = (bytes: Buffer) => number | undefined;

export function lineEnds(charset: Charset): RecordEnds {
  return { newFinder: () => lineEndFinder(charset), reach: 1 };
}

/**
 * The bytes of the lines that a split owns: from just after the first line end at or past its
 * start, to just after the first at or past its end. Neighbouring splits find the same boundary, so
 * each line is read exactly once. Records that end in another way are shared alike.
 */
export function* ownedBytes(
  content: Content,
  charset: Charset,
  isFirst: boolean,
  ends: RecordEnds,
): Generator<Stretch> {
  let findStart = isFirst ? undefined : ends.newFinder();
  let findEnd: EndFinder | undefined;
  let offset = 0;
  let bytesPastEdge = 0;
  for (const bytes of charset.unitBytes === 1 ? content : inWholeUnits(content)) {
    if (bytes === EDGE) {
      findEnd = ends.newFinder();
      continue;
    }
    const from = findStart ? findStart(bytes) : 0;
    const to = findEnd?.(bytes);
    if (from !== undefined) {
      findStart = undefined;
      yield { bytes: bytes.subarray(from, to), offset: offset + from };
    }
    if (findEnd) bytesPastEdge += bytes.length;
    // With no line starting inside it, a split need not look for that line's end.
    if (to !== undefined || (from === undefined && bytesPastEdge >= ends.reach)) return;
    offset += bytes.length;
  }
}

/** A line end may straddle two chunks. */
function lineEndFinder(charset: Charset): EndFinder {
  let afterCr = false;
  return (bytes) => {
    for (let at = 0; at < bytes.length; at += charset.unitBytes) {
      const unit = charset.unitAt(bytes, at);
      if (unit === LF) return at + charset.unitBytes;
      if (afterCr) return at;
      afterCr = unit === CR;
    }
    return undefined;
  };
}

/** Re-cuts chunks so that none splits a UTF-16 unit. Only the last may have an odd byte. */
function* inWholeUnits(content: Content): Content {
  let stray: Buffer = Buffer.alloc(0);
  for (const chunk of content) {
    if (chunk === EDGE) {
      yield chunk;
      continue;
    }
    const bytes = stray.length > 0 ? Buffer.concat([stray, chunk]) : chunk;
    const even = bytes.length - (bytes.length % 2);
    if (even > 0) yield bytes.subarray(0, even);
    stray = bytes.subarray(even);
  }
  if (stray.length > 0) yield stray;
}
