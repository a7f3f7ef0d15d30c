// Avro's binary encoding, in which a value is nothing but its parts, one after another.
import { decodeText } from '../parquet/values/strings.ts';

/** Short ASCII strings are cut from a text of this many bytes, since making each one costs more. */
const TEXT_BYTES = 2048;
const SHORT_STRING_BYTES = 64;
/** A null or an empty record takes no bytes, so the block's length is no bound on their number. */
const MAX_EMPTY_VALUES = 2 ** 22;
const MAX_VARINT_BYTES = 10;

/** Reads the values of one block. */
export class DatumReader {
  at = 0;
  readonly #bytes: Buffer;
  readonly #view: DataView;
  #text = '';
  #textStart = 0;
  #emptyValues = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get isAtEnd(): boolean {
    return this.at === this.#bytes.length;
  }

  /** A zigzag varint. It is exact if it is a safe integer. */
  long(): number {
    let byte = this.#byte();
    let low = byte & 0x7f;
    for (let shift = 7; byte >= 0x80; shift += 7) {
      if (shift === 28) return this.#restOfLong(low);
      byte = this.#byte();
      low |= (byte & 0x7f) << shift;
    }
    return (low >> 1) ^ -(low & 1);
  }

  /** The same, as a BigInt wherever a number would not be exact. */
  exactLong(): number | bigint {
    const start = this.at;
    const near = this.long();
    if (Number.isSafeInteger(near)) return near;
    let zigzag = 0n;
    for (let at = this.at - 1; at >= start; at--) {
      zigzag = (zigzag << 7n) | BigInt(this.#bytes[at]! & 0x7f);
    }
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  }

  boolean(): boolean {
    const byte = this.#byte();
    return byte <= 1 ? byte === 1 : this.fail('a boolean is neither true nor false');
  }

  float(): number {
    return this.#view.getFloat32(this.advance(4), true);
  }

  double(): number {
    return this.#view.getFloat64(this.advance(8), true);
  }

  /** A view of the bytes, which keeps the whole block alive. */
  take(length: number): Buffer {
    return this.#bytes.subarray(this.advance(length), this.at);
  }

  string(): string {
    const bytes = this.#bytes;
    const start = this.advance(this.long());
    const end = this.at;
    if (end - start > SHORT_STRING_BYTES) return decodeText(bytes, start, end);
    let bits = 0;
    for (let at = start; at < end; at++) bits |= bytes[at]!;
    if (bits >= 0x80) return decodeText(bytes, start, end);
    if (end > this.#textStart + this.#text.length) {
      this.#textStart = start;
      this.#text = bytes.toString('latin1', start, start + TEXT_BYTES);
    }
    return this.#text.slice(start - this.#textStart, end - this.#textStart);
  }

  /** Arrays and maps come in runs of items, of which the last is empty. This starts the next run. */
  itemCount(): number {
    const count = this.long();
    // A negative count is followed by the run's length in bytes.
    if (count < 0) this.long();
    return Math.abs(count);
  }

  /** Steps over some bytes, and tells where they start. */
  advance(length: number): number {
    const start = this.at;
    if (!(length >= 0 && start + length <= this.#bytes.length)) this.fail('a block ends early');
    this.at = start + length;
    return start;
  }

  countEmptyValue(): void {
    if (++this.#emptyValues <= MAX_EMPTY_VALUES) return;
    this.fail(`a block has more than ${MAX_EMPTY_VALUES} values that take no bytes`);
  }

  fail(fault: string): never {
    throw new Error(fault);
  }

  #byte(): number {
    return this.#bytes[this.at++] ?? this.fail('a block ends early');
  }

  /** Bit operations have room for only the first four bytes. */
  #restOfLong(low: number): number {
    let magnitude = low >> 1;
    for (let length = 4, scale = 2 ** 27, byte = 0x80; byte >= 0x80; length++, scale *= 0x80) {
      if (length === MAX_VARINT_BYTES) this.fail('a number has more than 64 bits');
      byte = this.#byte();
      magnitude += (byte & 0x7f) * scale;
    }
    return low & 1 ? -magnitude - 1 : magnitude;
  }
}
