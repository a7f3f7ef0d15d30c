// Chooses how the values of a column chunk are encoded, and deals them out to its pages.
import type { StoredValues } from '../types/conversions.ts';
import { halfBits } from '../types/half-floats.ts';
import type { Element, LeafType } from '../types/leaf-types.ts';
import { wordDictionary } from './dictionary.ts';
import { LENGTH_BYTES, type BinaryDraft } from './draft.ts';
import { bitWidthOf, encodeHybrid } from './hybrid.ts';
import { bigintBounds, binaryBounds, booleanBounds } from './statistics.ts';
import { doubleBounds, numberBounds, type Bounds } from './statistics.ts';
import { bigEndian, bytesOf, doublesOf, longWords, lowWords, wordsOf } from './words.ts';

export interface PageValues {
  readonly count: number;
  /** About how many bytes all the pages' values take. */
  readonly size: number;
  readonly bounds: Bounds;
  readonly dictionary?: { readonly entries: Uint8Array; readonly count: number };
  /** Encodes the values from one index up to another. Pages must be asked for in order. */
  page(from: number, to: number): Uint8Array;
}

/** Gives values of 64 bits in the plain encoding of a type that may be narrower or wider. */
type Packing = (words: Int32Array) => Uint8Array;

export function pageValuesOf(
  { element, isUnordered }: LeafType,
  values?: StoredValues,
): PageValues {
  switch (values?.kind) {
    case 'booleans':
      return ofBooleans(values.array);
    case 'numbers':
      return ofNumbers(element, values.array);
    case 'bigints':
      return ofWords(wordsOf(values.array), bigintBounds(values.array), bytesOf);
    case 'wide':
      return ofWide(element, values.array);
    case 'fixed':
      return ofFixed(values.bytes, values.count, {});
    case 'binary':
      return ofBinary(values, isUnordered ? {} : binaryBounds(values.entries));
    default:
      return { count: 0, size: 0, bounds: {}, page: () => new Uint8Array() };
  }
}

function ofNumbers(element: Element, numbers: Float64Array): PageValues {
  const { type, logical_type: logical } = element;
  if (type === 'DOUBLE') return ofWords(wordsOf(numbers), doubleBounds(numbers), bytesOf);
  if (type === 'FLOAT') {
    const pack: Packing = (words) => bytesOf(new Float32Array(doublesOf(words)));
    return ofWords(wordsOf(numbers), doubleBounds(numbers), pack);
  }
  if (logical?.type === 'FLOAT16') {
    return ofWords(wordsOf(numbers), {}, (words) =>
      bytesOf(Uint16Array.from(doublesOf(words), halfBits)),
    );
  }
  const { min_value: min, max_value: max } = numberBounds(numbers);
  return ofIntegers(element, longWords(numbers), BigInt(min), BigInt(max));
}

function ofWide(element: Element, integers: readonly bigint[]): PageValues {
  const bounds = bigintBounds(integers);
  const { min_value: min, max_value: max } = bounds;
  const length = element.type_length ?? 0;
  if (length <= 8 || (min === BigInt.asIntN(64, min) && max === BigInt.asIntN(64, max))) {
    return ofIntegers(element, wordsOf(BigInt64Array.from(integers)), min, max);
  }
  const digits = (n: bigint): string =>
    BigInt.asUintN(8 * length, n)
      .toString(16)
      .padStart(2 * length, '0');
  return ofFixed(Buffer.from(integers.map(digits).join(''), 'hex'), integers.length, bounds);
}

function ofIntegers(element: Element, words: Int32Array, min: bigint, max: bigint): PageValues {
  const { type, type_length: length, converted_type: converted } = element;
  // The footer's writer wants numbers for 32 bits, but would scale those of a decimal again.
  const bound = type === 'INT32' && converted !== 'DECIMAL' ? Number : BigInt;
  const bounds = { min_value: bound(min), max_value: bound(max) };
  if (length) return ofWords(words, bounds, (some) => bigEndian(some, length));
  return ofWords(words, bounds, type === 'INT32' ? (some) => bytesOf(lowWords(some)) : bytesOf);
}

function ofWords(words: Int32Array, bounds: Bounds, pack: Packing): PageValues {
  const found = wordDictionary(words);
  if (!found) return ofFixed(pack(words), words.length / 2, bounds);
  const { entries, indexes } = found;
  return ofIndexes({ entries: pack(entries), count: entries.length / 2 }, indexes, bounds);
}

function ofFixed(bytes: Uint8Array, count: number, bounds: Bounds): PageValues {
  const length = bytes.length / count;
  const page = (from: number, to: number): Uint8Array => bytes.subarray(length * from, length * to);
  return { count, size: bytes.length, bounds, page };
}

function ofBooleans(values: Uint8Array): PageValues {
  const page = (from: number, to: number): Uint8Array => {
    const bits = new Uint8Array(Math.ceil((to - from) / 8));
    for (let i = 0; i < to - from; i++) bits[i >> 3]! |= values[from + i]! << (i & 7);
    return bits;
  };
  return { count: values.length, size: values.length / 8, bounds: booleanBounds(values), page };
}

function ofBinary(
  { entries, entryCount: count, indexes }: BinaryDraft,
  bounds: Bounds,
): PageValues {
  if (indexes) return ofIndexes({ entries, count }, indexes, bounds);
  const view = new DataView(entries.buffer, entries.byteOffset, entries.length);
  let position = 0;
  const page = (from: number, to: number): Uint8Array => {
    const start = position;
    for (let i = from; i < to; i++) position += LENGTH_BYTES + view.getInt32(position, true);
    return entries.subarray(start, position);
  };
  return { count, size: entries.length, bounds, page };
}

function ofIndexes(
  dictionary: Required<PageValues>['dictionary'],
  indexes: Uint16Array,
  bounds: Bounds,
): PageValues {
  const width = Math.max(1, bitWidthOf(dictionary.count - 1));
  const page = (from: number, to: number): Uint8Array => {
    const bytes = encodeHybrid(indexes.subarray(from, to), width, 1);
    bytes[0] = width;
    return bytes;
  };
  return { count: indexes.length, size: (indexes.length * width) / 8, bounds, dictionary, page };
}
