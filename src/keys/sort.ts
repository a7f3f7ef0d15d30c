import { orderOf, type Comparator } from './order.ts';

/** Below this, clearing the radix sort's counters costs more than comparing. */
const MIN_RADIX_LENGTH = 2048;
const DIGIT_BITS = 16;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;

/** The positions of the keys in sorted order. Equal keys keep their order, in both directions. */
export function sortedPositions<K>(
  keys: readonly K[],
  ascending: boolean,
  compare?: Comparator<K>,
): ArrayLike<number> {
  if (!compare && keys.length >= MIN_RADIX_LENGTH && keys.every((key) => typeof key === 'number')) {
    return radixSort(keys as readonly number[], ascending);
  }
  const order = orderOf(compare, ascending);
  return keys.map((_, position) => position).sort((a, b) => order(keys[a]!, keys[b]!));
}

function radixSort(keys: readonly number[], ascending: boolean): Uint32Array {
  const words = sortableWords(keys, ascending);
  let from = new Uint32Array(keys.length).map((_, position) => position);
  let to = new Uint32Array(keys.length);
  const starts = new Uint32Array(DIGIT_MASK + 1);
  for (let bit = 0; bit < 64; bit += DIGIT_BITS) {
    const word = bit >> 5;
    const digitAt = (position: number): number =>
      (words[2 * position + word]! >>> bit) & DIGIT_MASK;
    starts.fill(0);
    for (let i = 0; i < keys.length; i++) starts[digitAt(i)]!++;
    if (starts[digitAt(0)] === keys.length) continue;
    for (let digit = 0, total = 0; digit <= DIGIT_MASK; digit++) {
      total += starts[digit]!;
      starts[digit] = total - starts[digit]!;
    }
    for (let i = 0; i < keys.length; i++) to[starts[digitAt(from[i]!)]!++] = from[i]!;
    [from, to] = [to, from];
  }
  return from;
}

/** Each number as a low and a high word, whose unsigned order is the order wanted. */
function sortableWords(keys: readonly number[], ascending: boolean): Int32Array {
  const doubles = new Float64Array(keys.length);
  const words = new Int32Array(doubles.buffer);
  const direction = ascending ? 0 : -1;
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i]!;
    doubles[i] = key + 0; // Adding zero turns -0 into 0.
    const isNaN = key !== key;
    const low = isNaN ? -1 : words[2 * i]!;
    const high = isNaN ? 0x7fffffff : words[2 * i + 1]!;
    const sign = high >> 31;
    words[2 * i] = low ^ sign ^ direction;
    words[2 * i + 1] = high ^ (sign | 0x80000000) ^ direction;
  }
  return words;
}
