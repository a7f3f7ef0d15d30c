// Numbers that are packed into a fixed count of bits each, lowest bit first.
import { allocate } from './page-buffer.ts';

/** One 32-bit load holds this many bits, wherever in a byte they start. */
const BITS_IN_A_LOAD = 25;

/** Up to 32 bits from any position, as a signed 32-bit integer. */
export function bitsAt(words: DataView, bit: number, width: number): number {
  const at = bit >>> 3;
  const shift = bit & 7;
  const low = words.getInt32(at, true) >>> shift;
  if (width <= BITS_IN_A_LOAD) return low & ((1 << width) - 1);
  const high = shift === 0 ? 0 : words.getUint8(at + 4) << (32 - shift);
  return (low | high) & (-1 >>> (32 - width));
}

/** Repacks numbers whose highest bit comes first, in the highest free bit of a byte. */
export function withLowestBitFirst(bytes: Buffer, width: number): Buffer {
  const repacked = allocate(bytes.length).fill(0);
  for (let from = 0; from < 8 * bytes.length; from++) {
    const to = from + width - 1 - 2 * (from % width);
    repacked[to >>> 3]! |= ((bytes[from >>> 3]! >> (7 - (from & 7))) & 1) << (to & 7);
  }
  return repacked;
}

/**
 * Fills `out` from `at` to `end` with the numbers that start at `bit`. The result is negative if any
 * is above `highest`: joining the signs of the differences spares a branch for each number.
 */
export type Unpacker = (
  words: DataView,
  bit: number,
  width: number,
  highest: number,
  out: Int32Array,
  at: number,
  end: number,
) => number;

/** The narrower the numbers, the more of them come from one load. */
export function unpackerFor(width: number): Unpacker {
  if (4 * width <= BITS_IN_A_LOAD) return inFours;
  return 2 * width <= BITS_IN_A_LOAD ? inTwos : singly;
}

const singly: Unpacker = (words, bit, width, highest, out, at, end) => {
  let signs = 0;
  for (; at < end; at++, bit = (bit + width) | 0) {
    const value = (out[at] = bitsAt(words, bit, width));
    signs |= (highest - value) | value;
  }
  return signs;
};

const inTwos: Unpacker = (words, bit, width, highest, out, at, end) => {
  const mask = (1 << width) - 1;
  let signs = 0;
  for (; at + 2 <= end; at += 2, bit = (bit + 2 * width) | 0) {
    const bits = words.getInt32(bit >>> 3, true) >> (bit & 7);
    signs |= highest - (out[at] = bits & mask);
    signs |= highest - (out[at + 1] = (bits >> width) & mask);
  }
  return signs | singly(words, bit, width, highest, out, at, end);
};

const inFours: Unpacker = (words, bit, width, highest, out, at, end) => {
  const mask = (1 << width) - 1;
  let signs = 0;
  for (; at + 4 <= end; at += 4, bit = (bit + 4 * width) | 0) {
    const bits = words.getInt32(bit >>> 3, true) >> (bit & 7);
    signs |= highest - (out[at] = bits & mask);
    signs |= highest - (out[at + 1] = (bits >> width) & mask);
    signs |= highest - (out[at + 2] = (bits >> (2 * width)) & mask);
    signs |= highest - (out[at + 3] = (bits >> (3 * width)) & mask);
  }
  return signs | singly(words, bit, width, highest, out, at, end);
};
