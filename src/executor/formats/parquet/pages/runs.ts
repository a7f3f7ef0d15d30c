// Levels, dictionary indexes and booleans are stored as runs of two kinds: one number repeated, or
// numbers packed into a fixed count of bits each. They are decoded only as far as they are asked
// for, so a run of any length takes no memory.
import { ThriftReader } from '../metadata/thrift.ts';
import { bitsAt, unpackerFor, type Unpacker } from './bits.ts';
import { wordsOf } from './page-buffer.ts';

/** A series of small whole numbers, read from first to last. */
export interface IndexReader {
  read(out: Int32Array, at: number, count: number): void;
  /** Moves past `total` numbers, and gives `count` of them, whose rising places are listed. */
  pick(out: Int32Array, places: Int32Array, count: number, total: number): void;
  skip(count: number): void;
}

/** Writers may round the last run up. */
const SPARE_VALUES = 1024;
/** Stands for the repeated number while the run is a packed one. */
const PACKED = -1;

export class RunReader implements IndexReader {
  readonly #headers: ThriftReader;
  readonly #length: number;
  readonly #words: DataView;
  readonly #width: number;
  readonly #limit: number;
  readonly #unpacker: Unpacker;
  #leftInPage: number;
  #leftInRun = 0;
  #repeated = PACKED;
  #bit = 0;

  /** There are at most `count` numbers, of `width` bits, and all must be below `limit`. */
  constructor(bytes: Buffer, width: number, count: number, limit: number) {
    if (width > 32) throw new Error('a page has indexes of more than 32 bits');
    this.#headers = new ThriftReader(bytes);
    this.#length = bytes.length;
    this.#words = wordsOf(bytes);
    this.#width = width;
    this.#limit = limit;
    this.#unpacker = unpackerFor(width);
    this.#leftInPage = count;
    if (width === 0) {
      this.#leftInRun = count;
      this.#repeated = this.#checked(0);
    }
  }

  /** Plain booleans and the oldest levels are like one packed run with no header. */
  static ofPacked(bytes: Buffer, width: number, limit: number): RunReader {
    const reader = new RunReader(bytes, width, 0, limit);
    reader.#leftInRun = Math.floor((8 * bytes.length) / width);
    reader.#headers.advance(bytes.length);
    return reader;
  }

  /** Whether the next `count` numbers are one run of `value`. */
  repeats(value: number, count: number): boolean {
    return this.#available(count) === count && this.#repeated === value;
  }

  read(out: Int32Array, at: number, count: number): void {
    for (const end = at + count; at < end;) {
      const length = this.#available(end - at);
      if (this.#repeated === PACKED) this.#unpack(out, at, at + length);
      else fill(out, this.#repeated, at, at + length);
      this.#consume(length);
      at += length;
    }
  }

  pick(out: Int32Array, places: Int32Array, count: number, total: number): void {
    const words = this.#words;
    const width = this.#width;
    for (let i = 0, passed = 0; passed < total;) {
      const length = this.#available(total - passed);
      const repeated = this.#repeated;
      const origin = this.#bit - passed * width;
      for (passed += length; i < count && places[i]! < passed; i++) {
        out[i] =
          repeated === PACKED
            ? this.#checked(bitsAt(words, origin + places[i]! * width, width))
            : repeated;
      }
      this.#consume(length);
    }
  }

  skip(count: number): void {
    while (count > 0) {
      const length = this.#available(count);
      this.#consume(length);
      count -= length;
    }
  }

  #unpack(out: Int32Array, at: number, end: number): void {
    const signs = this.#unpacker(
      this.#words,
      this.#bit,
      this.#width,
      this.#limit - 1,
      out,
      at,
      end,
    );
    if (signs < 0) throw outOfRange();
  }

  /** How many of the next `wanted` numbers are in one run. It is at least one. */
  #available(wanted: number): number {
    while (this.#leftInRun === 0) this.#startRun();
    return Math.min(wanted, this.#leftInRun);
  }

  #consume(count: number): void {
    this.#leftInRun -= count;
    if (this.#repeated === PACKED) this.#bit += count * this.#width;
  }

  /** A run's header is twice its length or, if odd, counts packed groups of eight numbers. */
  #startRun(): void {
    const headers = this.#headers;
    const width = this.#width;
    const header = headers.varint();
    const isPacked = (header & 1) === 1;
    const length = isPacked ? 4 * (header - 1) : header / 2;
    this.#leftInPage -= length;
    if (!(this.#leftInPage >= -SPARE_VALUES)) throw new Error('a run is longer than its page');
    if (isPacked) {
      // Some writers leave out the bytes of the last group that hold no number.
      const byteCount = Math.min((length / 8) * width, this.#length - headers.at);
      this.#bit = (8 * headers.advance(byteCount)) | 0;
      this.#leftInRun = Math.floor((8 * byteCount) / width) | 0;
      this.#repeated = PACKED;
    } else {
      const start = headers.advance((width + 7) >> 3);
      this.#leftInRun = Math.min(length, 2 ** 31 - 1) | 0;
      this.#repeated = length > 0 ? this.#checked(bitsAt(this.#words, 8 * start, width)) : 0;
    }
  }

  #checked(value: number): number {
    if (value < 0 || value >= this.#limit) throw outOfRange();
    return value;
  }
}

/** The numbers 0, 1, 2 and so on, which are the indexes of a page that has no dictionary. */
export class Counter implements IndexReader {
  readonly #limit: number;
  #next = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  read(out: Int32Array, at: number, count: number): void {
    const first = this.#next;
    this.skip(count);
    for (let i = 0; i < count; i++) out[at + i] = first + i;
  }

  pick(out: Int32Array, places: Int32Array, count: number, total: number): void {
    const first = this.#next;
    this.skip(total);
    for (let i = 0; i < count; i++) out[i] = first + places[i]!;
  }

  skip(count: number): void {
    if ((this.#next += count) > this.#limit) throw new Error('a page lacks values');
  }
}

/** The built-in `fill` is slow to call, and many runs are short. */
function fill(out: Int32Array, value: number, at: number, end: number): void {
  if (end - at > 64) out.fill(value, at, end);
  else for (; at < end; at++) out[at] = value;
}

function outOfRange(): Error {
  return new Error('a page has a level or an index that is out of range');
}
