/*
 * A deletion vector is a 64-bit Roaring bitmap of the positions of deleted rows. Its positions are
 * grouped by their highest 32 bits into bitmaps, and within those by the next 16 into containers.
 * A container lists its lowest 16 bits in one of three ways: as an array, as runs or as bits.
 */

/** Is called for each run of positions, from `start` up to `end`. */
export type RunVisitor = (start: number, end: number) => void;

/** Delta's first layout numbers its bitmaps by their order. The portable one names them. */
const MAGIC = { first: 1681511376, portable: 1681511377 };
const COOKIES = { withoutRuns: 12346, withRuns: 12347 };
const CONTAINER_SPAN = 2 ** 16;
const MAX_ARRAY_LENGTH = 4096;
/** A bitmap with runs has a table of offsets only if it has this many containers. */
const MIN_CONTAINERS_FOR_OFFSETS = 4;

export function readDeletionVector(bytes: Buffer, visit: RunVisitor): void {
  let at = 0;
  function take(length: number): Buffer {
    if (at + length > bytes.length) throw new Error('it ends early');
    return bytes.subarray(at, (at += length));
  }

  function readBitmap(base: number): void {
    const cookie = take(4).readUInt32LE();
    const hasRuns = cookie % CONTAINER_SPAN === COOKIES.withRuns;
    if (!hasRuns && cookie !== COOKIES.withoutRuns) throw new Error('a bitmap has a wrong start');
    const count = hasRuns ? (cookie >>> 16) + 1 : take(4).readUInt32LE();
    const runFlags = take(hasRuns ? Math.ceil(count / 8) : 0);
    const heads = take(4 * count);
    if (!hasRuns || count >= MIN_CONTAINERS_FOR_OFFSETS) take(4 * count);
    for (let i = 0; i < count; i++) {
      const first = base + heads.readUInt16LE(4 * i) * CONTAINER_SPAN;
      const length = heads.readUInt16LE(4 * i + 2) + 1;
      let found = 0;
      readContainer(length, hasRuns && isSet(runFlags, i), (start, end) => {
        found += end - start;
        if (found <= length) visit(first + start, first + end);
      });
      if (found !== length) throw new Error('a bitmap is not as large as it says');
    }
  }

  function readContainer(length: number, isRuns: boolean, add: RunVisitor): void {
    if (isRuns) {
      const runs = take(4 * take(2).readUInt16LE());
      for (let i = 0; i < runs.length; i += 4) {
        add(runs.readUInt16LE(i), runs.readUInt16LE(i) + runs.readUInt16LE(i + 2) + 1);
      }
    } else if (length <= MAX_ARRAY_LENGTH) {
      const array = take(2 * length);
      for (let i = 0; i < array.length; i += 2)
        add(array.readUInt16LE(i), array.readUInt16LE(i) + 1);
    } else {
      const bits = take(CONTAINER_SPAN / 8);
      for (let i = 0; i < CONTAINER_SPAN; i++) if (isSet(bits, i)) add(i, i + 1);
    }
  }

  const magic = take(4);
  if (magic.readUInt32LE() === MAGIC.portable) {
    for (let left = take(8).readBigUInt64LE(); left > 0n; left--) {
      readBitmap(take(4).readUInt32LE() * 2 ** 32);
    }
  } else if (magic.readUInt32BE() === MAGIC.first) {
    for (let i = 0, count = take(4).readUInt32BE(); i < count; i++) {
      // Each starts with its length in bytes.
      take(4);
      readBitmap(i * 2 ** 32);
    }
  } else {
    throw new Error('it does not start as one');
  }
}

function isSet(bits: Buffer, index: number): boolean {
  return ((bits[index >> 3]! >> (index & 7)) & 1) === 1;
}
