import { joined } from '../../base/store/payload.ts';
import { checkedLength } from './limits.ts';

/** Reads through chunks of any size as if they were one run of bytes. Numbers are big-endian. */
export class ByteCursor {
  readonly #chunks: Iterator<Buffer, unknown>;
  #bytes: Buffer = Buffer.alloc(0);
  #at = 0;
  /** The position of the first of `#bytes`. */
  #base: number;

  constructor(chunks: Iterable<Buffer>, position = 0) {
    this.#chunks = chunks[Symbol.iterator]();
    this.#base = position;
  }

  get position(): number {
    return this.#base + this.#at;
  }

  get isAtEnd(): boolean {
    return !this.#has(1);
  }

  /** A view of the bytes, which keeps their whole chunk alive. */
  take(length: number): Buffer {
    return this.takeTrusted(checkedLength(length));
  }

  /** As `take`, with no limit, for a length that a checksum has vouched for. */
  takeTrusted(length: number): Buffer {
    const at = this.#advance(length);
    return this.#bytes.subarray(at, at + length);
  }

  /** The next bytes, or as many as there are, without moving past them. */
  peek(length: number): Buffer {
    this.#has(length);
    return this.#bytes.subarray(this.#at, this.#at + length);
  }

  int8(): number {
    const at = this.#advance(1);
    return this.#bytes.readInt8(at);
  }

  int32(): number {
    const at = this.#advance(4);
    return this.#bytes.readInt32BE(at);
  }

  /** Moves to the next `pattern` that starts before `limit`, and tells whether there is one. */
  seek(pattern: Buffer, limit: number): boolean {
    while (this.position < limit && this.#has(pattern.length)) {
      const found = this.#bytes.indexOf(pattern, this.#at);
      this.#at = found >= 0 ? found : this.#bytes.length - pattern.length + 1;
      if (found >= 0) return this.position < limit;
    }
    return false;
  }

  #advance(length: number): number {
    if (!this.#has(length)) throw new Error('it ends early');
    return (this.#at += length) - length;
  }

  #has(length: number): boolean {
    let held = this.#bytes.length - this.#at;
    if (held >= length) return true;
    const parts = held > 0 ? [this.#bytes.subarray(this.#at)] : [];
    while (held < length) {
      const next = this.#chunks.next();
      if (next.done) break;
      parts.push(next.value);
      held += next.value.length;
    }
    this.#base = this.position;
    this.#bytes = joined(parts);
    this.#at = 0;
    return held >= length;
  }
}
