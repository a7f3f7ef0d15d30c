/*
 * Decodes the binary form of a VARIANT, which is two byte strings. The metadata lists the keys of
 * all the objects in the variant. The value is a tree, in which each node starts with one byte: its
 * low two bits give the kind of node, and the other six are its header.
 *
 *   primitive      the header is its type, and its bytes follow
 *   short string   the header is its length
 *   object         a count, the place of each key in the metadata, offsets, and then the values
 *   array          a count, offsets, and then the values
 *
 * A primitive becomes what a column of its type would.
 */
import { FileError } from '../../../../base/support/errors.ts';
import { longReader } from '../../whole-numbers.ts';
import { oneByOne, type Converter } from './converter.ts';
import { decimalOf } from './decimals.ts';
import { instantOfDay, instantOfTicks, NANOS_IN, textOf, timeOf } from './instants.ts';
import type { Instant, InstantKind } from './instants.ts';
import type { Column } from './options.ts';
import { decodeText, uuidText } from './strings.ts';

const VERSION = 1;
const [PRIMITIVE, SHORT_STRING, OBJECT] = [0, 1, 2];

type PrimitiveReader = (bytes: Buffer, at: number, column: Column) => unknown;

const readMicros: PrimitiveReader = (bytes, at, column) =>
  asAsked(instantOfTicks(bytes.readBigInt64LE(at), NANOS_IN.MICROS), 'timestamp', column);
const readNanos: PrimitiveReader = (bytes, at, column) =>
  asAsked(bytes.readBigInt64LE(at), 'timestamp', column);

/** By type. A decimal starts with its scale, and timestamps come with a zone and without one. */
const PRIMITIVES: readonly PrimitiveReader[] = [
  () => null,
  () => true,
  () => false,
  (bytes, at) => bytes.readInt8(at),
  (bytes, at) => bytes.readInt16LE(at),
  (bytes, at) => bytes.readInt32LE(at),
  (bytes, at, { path, options }) => longReader(path, options)(bytes.readBigInt64LE(at)),
  (bytes, at) => bytes.readDoubleLE(at),
  (bytes, at, column) => decimalOf(BigInt(bytes.readInt32LE(at + 1)), bytes[at]!, column),
  (bytes, at, column) => decimalOf(bytes.readBigInt64LE(at + 1), bytes[at]!, column),
  (bytes, at, column) => decimalOf(readInt128(bytes, at + 1), bytes[at]!, column),
  (bytes, at, column) => asAsked(instantOfDay(bytes.readInt32LE(at)), 'date', column),
  readMicros,
  readMicros,
  (bytes, at) => bytes.readFloatLE(at),
  (bytes, at) => Buffer.from(slice(bytes, at + 4, bytes.readUInt32LE(at))),
  (bytes, at) => decodeText(slice(bytes, at + 4, bytes.readUInt32LE(at))),
  // A time of day, in microseconds.
  (bytes, at) => Number(bytes.readBigInt64LE(at)) / 1000,
  readNanos,
  readNanos,
  (bytes, at) => uuidText(slice(bytes, at, 16)),
];

/** Turns each metadata into a decoder. Those never change, so rows share them as primitives. */
export function variantDecoders(column: Column): Converter {
  return oneByOne('primitive', (stored, index) => new VariantDecoder(stored.at(index), column));
}

export class VariantDecoder {
  readonly #keys: string[] = [];
  readonly #column: Column;

  constructor(metadata: Buffer, column: Column) {
    this.#column = column;
    const header = metadata.readUInt8(0);
    if ((header & 15) !== VERSION) throw this.#unknown(`of version ${header & 15}`);
    const width = (header >> 6) + 1;
    const count = metadata.readUIntLE(1, width);
    const offsetOf = (i: number): number => metadata.readUIntLE(1 + (i + 1) * width, width);
    const textsAt = 1 + (count + 2) * width;
    for (let i = 0; i < count; i++) {
      const length = offsetOf(i + 1) - offsetOf(i);
      this.#keys.push(decodeText(slice(metadata, textsAt + offsetOf(i), length)));
    }
  }

  decode(bytes: Buffer): unknown {
    const head = bytes.readUInt8(0);
    const [kind, header] = [head & 3, head >> 2];
    if (kind === SHORT_STRING) return decodeText(slice(bytes, 1, header));
    if (kind !== PRIMITIVE) {
      return kind === OBJECT ? this.#object(bytes, header) : this.#array(bytes, header);
    }
    const read = PRIMITIVES[header];
    if (!read) throw this.#unknown(`with a value of the type number ${header}`);
    return read(bytes, 1, this.#column);
  }

  #object(bytes: Buffer, header: number): object {
    const countWidth = header & 16 ? 4 : 1;
    const count = bytes.readUIntLE(1, countWidth);
    const keyWidth = ((header >> 2) & 3) + 1;
    const keysAt = 1 + countWidth;
    const values = childrenOf(bytes, keysAt + count * keyWidth, (header & 3) + 1, count);
    return Object.fromEntries(
      values.map((value, i) => {
        const key = this.#keys[bytes.readUIntLE(keysAt + i * keyWidth, keyWidth)];
        if (key === undefined) throw new Error('a variant has a key that its metadata lacks');
        return [key, this.decode(value)];
      }),
    );
  }

  #array(bytes: Buffer, header: number): unknown[] {
    const countWidth = header & 4 ? 4 : 1;
    const count = bytes.readUIntLE(1, countWidth);
    const items = childrenOf(bytes, 1 + countWidth, (header & 3) + 1, count);
    return items.map((item) => this.decode(item));
  }

  #unknown(what: string): FileError {
    const { path, name } = this.#column;
    return new FileError(
      `${path} has a variant ${what} in ${name}, which Flashover does not know. ` +
        'Leave the column out with the columns option.',
    );
  }
}

/**
 * The bytes of each value in an object or an array. They may be stored in any order, so each ends
 * where the next higher offset is. No two overlap, or a few bytes could decode to a vast tree.
 */
function childrenOf(bytes: Buffer, offsetsAt: number, width: number, count: number): Buffer[] {
  const table = slice(bytes, offsetsAt, (count + 1) * width);
  const offsets = Array.from({ length: count + 1 }, (_, i) => table.readUIntLE(i * width, width));
  const values = slice(bytes, offsetsAt + table.length, offsets[count]!);
  const order = [...offsets.keys()].sort((a, b) => offsets[a]! - offsets[b]!);
  if (order[count] !== count) throw new Error('a variant ends early');
  const children = new Array<Buffer>(count);
  for (let i = 0; i < count; i++) {
    children[order[i]!] = values.subarray(offsets[order[i]!], offsets[order[i + 1]!]);
  }
  return children;
}

function slice(bytes: Buffer, at: number, length: number): Buffer {
  if (length < 0 || at + length > bytes.length) throw new Error('a variant ends early');
  return bytes.subarray(at, at + length);
}

function readInt128(bytes: Buffer, at: number): bigint {
  return (bytes.readBigInt64LE(at + 8) << 64n) | bytes.readBigUInt64LE(at);
}

function asAsked(instant: Instant, kind: InstantKind, column: Column): Date | string {
  if (column.options.dates === 'string') return textOf(instant, kind);
  return new Date(timeOf(instant, kind, column));
}
