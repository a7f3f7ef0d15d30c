// Every encoding is brought to one form, in which a value's bytes can be found from its index. So
// the conversion of each type is written once, and can leave out the values that are not wanted.
import type { SchemaElement } from 'hyparquet';
import { checkedLength } from '../../limits.ts';
import { isUpTo } from '../metadata/thrift.ts';
import { decodeDeltas } from './delta.ts';
import { allocate, wordsOf } from './page-buffer.ts';

const LENGTH_BYTES = 4;
const WIDTHS = { BOOLEAN: 1, INT32: 4, FLOAT: 4, INT64: 8, DOUBLE: 8, INT96: 12, BYTE_ARRAY: 0 };

/** The values of a page or a dictionary, not yet converted. Nulls are not among them. */
export class StoredValues {
  readonly bytes: Buffer;
  readonly words: DataView;
  readonly count: number;
  readonly #width: number;
  readonly #offsets: Int32Array | undefined;
  readonly #gap: number;

  /**
   * The layout is the width of every value, or the offsets between which they lie. In that case
   * each may start with `gap` bytes that are not part of it.
   */
  constructor(bytes: Buffer, layout: number | Int32Array, gap = 0) {
    const isFixed = typeof layout === 'number';
    this.bytes = bytes;
    this.words = wordsOf(bytes);
    this.count = isFixed ? Math.floor(bytes.length / layout) : layout.length - 1;
    this.#width = isFixed ? layout : 0;
    this.#offsets = isFixed ? undefined : layout;
    this.#gap = gap;
  }

  start(index: number): number {
    return this.#offsets ? this.#offsets[index]! + this.#gap : index * this.#width;
  }

  end(index: number): number {
    return this.#offsets ? this.#offsets[index + 1]! : (index + 1) * this.#width;
  }

  at(index: number): Buffer {
    return this.bytes.subarray(this.start(index), this.end(index));
  }
}

/** The bytes that each value takes, or 0 if that varies. */
export function widthOf({ type, type_length: length }: SchemaElement): number {
  if (type !== 'FIXED_LEN_BYTE_ARRAY') return WIDTHS[type!];
  if (isUpTo(Infinity, length) && length > 0) return length;
  throw new Error('a column of fixed length has no length');
}

/** `most` is the count of the page's entries, which is more than its values if some are null. */
export function decodeValues(
  bytes: Buffer,
  encoding: string,
  element: SchemaElement,
  most: number,
): StoredValues {
  const { type } = element;
  const width = widthOf(element);
  if (encoding === 'PLAIN') {
    if (width > 0) return new StoredValues(bytes.subarray(0, most * width), width);
    return new StoredValues(bytes, findPrefixed(bytes, most), LENGTH_BYTES);
  }
  if (encoding === 'BYTE_STREAM_SPLIT' && width > 0) {
    return new StoredValues(interleave(bytes, width), width);
  }
  if (encoding === 'DELTA_BINARY_PACKED' && (type === 'INT32' || type === 'INT64')) {
    return new StoredValues(decodeDeltas(bytes, width, most).plain, width);
  }
  if (encoding === 'DELTA_LENGTH_BYTE_ARRAY' && width === 0) return afterLengths(bytes, most);
  if (encoding === 'DELTA_BYTE_ARRAY' && type!.endsWith('BYTE_ARRAY')) {
    return withSharedPrefixes(bytes, most, width);
  }
  throw new Error(`the encoding ${encoding} is not supported for ${type}`);
}

/** Finds values that each follow their length. It stops at one that does not fit. */
function findPrefixed(bytes: Buffer, most: number): Int32Array {
  const words = wordsOf(bytes);
  const size = bytes.length;
  const offsets = new Int32Array(Math.min(most, size >> 2) + 1);
  let count = 0;
  for (let at = 0; count < offsets.length - 1; offsets[++count] = at) {
    const length = words.getInt32(at, true);
    if (length < 0 || length > size - at - LENGTH_BYTES) break;
    at += LENGTH_BYTES + length;
  }
  return offsets.subarray(0, count + 1);
}

/** The page has the first bytes of all its values, then their second bytes, and so on. */
function interleave(bytes: Buffer, width: number): Buffer {
  const count = Math.floor(bytes.length / width);
  const plain = allocate(count * width);
  for (let stream = 0, from = 0; from < plain.length; stream++) {
    for (let to = stream; to < plain.length; to += width) plain[to] = bytes[from++]!;
  }
  return plain;
}

/** The page has the lengths of all its values, and then their bytes. */
function afterLengths(bytes: Buffer, most: number): StoredValues {
  const { lengths, rest } = readLengths(bytes, most);
  const offsets = new Int32Array(lengths.length + 1);
  for (let i = 0, end = 0; i < lengths.length; offsets[++i] = end) {
    if ((end += lengths[i]!) > rest.length) throw new Error('a page lacks values');
  }
  return new StoredValues(rest, offsets);
}

/** Each value is the start of the one before it, followed by a suffix of its own. */
function withSharedPrefixes(bytes: Buffer, most: number, width: number): StoredValues {
  const { lengths: shared, rest } = readLengths(bytes, most);
  const suffixes = afterLengths(rest, most);
  if (suffixes.count !== shared.length) throw new Error('a page lacks values');
  const offsets = new Int32Array(shared.length + 1);
  for (let i = 0, length = 0; i < shared.length; i++) {
    const fits = shared[i]! <= length;
    length = shared[i]! + suffixes.end(i) - suffixes.start(i);
    if (!fits || (width > 0 && length !== width)) throw new Error('a value has a wrong length');
    offsets[i + 1] = checkedLength(offsets[i]! + length);
  }

  const plain = allocate(offsets[shared.length]!);
  const words = wordsOf(plain);
  for (let i = 0; i < shared.length; i++) {
    const middle = offsets[i]! + shared[i]!;
    if (i > 0) copyWords(words, offsets[i - 1]!, words, offsets[i]!, middle);
    copyWords(suffixes.words, suffixes.start(i), words, middle, offsets[i + 1]!);
  }
  return new StoredValues(plain, offsets);
}

function readLengths(bytes: Buffer, most: number): { lengths: Uint32Array; rest: Buffer } {
  const { plain, rest } = decodeDeltas(bytes, 4, most);
  return { lengths: new Uint32Array(plain.buffer, 0, plain.length / 4), rest };
}

/** For short values this is faster than a built-in copy. It may write three bytes past `end`. */
function copyWords(
  source: DataView,
  from: number,
  target: DataView,
  to: number,
  end: number,
): void {
  for (; to < end; from += 4, to += 4) target.setInt32(to, source.getInt32(from, true), true);
}
