import { asBuffer } from '../store/payload.ts';

export interface NumberArrayClass<A extends ArrayBufferView> {
  new (length: number): A;
  readonly BYTES_PER_ELEMENT: number;
}

/** Gathers pieces of bytes, without copying them. */
export class ByteWriter {
  readonly pieces: Uint8Array[] = [];

  uint32(value: number): void {
    const bytes = Buffer.allocUnsafe(4);
    bytes.writeUInt32LE(value);
    this.pieces.push(bytes);
  }

  byte(value: number): void {
    this.pieces.push(Uint8Array.of(value));
  }

  raw({ buffer, byteOffset, byteLength }: ArrayBufferView): void {
    this.pieces.push(new Uint8Array(buffer, byteOffset, byteLength));
  }

  /** Writes the length first. */
  sized(bytes: Uint8Array): void {
    this.uint32(bytes.length);
    this.pieces.push(bytes);
  }
}

export class ByteReader {
  readonly #bytes: Buffer;
  #position = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = asBuffer(bytes);
  }

  uint32(): number {
    return this.raw(4).readUInt32LE();
  }

  byte(): number {
    return this.#bytes[this.#position++]!;
  }

  raw(length: number): Buffer {
    return this.#bytes.subarray(this.#position, (this.#position += length));
  }

  sized(): Buffer {
    return this.raw(this.uint32());
  }

  /** A copy, since the bytes may not be aligned for the type. */
  array<A extends ArrayBufferView>(Type: NumberArrayClass<A>, length: number): A {
    const array = new Type(length);
    new Uint8Array(array.buffer).set(this.raw(array.byteLength));
    return array;
  }
}
