// Parquet's footer, page headers and indexes are in Thrift's compact protocol. This reader can step
// over a value without building it, which is what a task does with most of a large footer.

/** A struct's fields by their ids, which parquet.thrift gives. Integers of any size are numbers. */
export type ThriftStruct = readonly unknown[];

const [TRUE, FALSE, BYTE, I16, I64, DOUBLE, BINARY, LIST] = [1, 2, 3, 4, 6, 7, 8, 9];
export const STRUCT = 12;
/** A list's first byte holds its length, unless that is this or more. */
const LONG_LIST = 15;
/** A list has an item for each column or page. A damaged length must not fill the heap. */
const MAX_BUILT_ITEMS = 2 ** 20;

export class ThriftReader {
  readonly #bytes: Buffer;
  at: number;

  constructor(bytes: Buffer, at = 0) {
    this.#bytes = bytes;
    this.at = at;
  }

  struct(): ThriftStruct {
    const struct: unknown[] = [];
    this.fields((id, type) => (struct[id] = this.value(type)));
    return struct;
  }

  /** Goes through a struct. `visit` must read or skip each field. */
  fields(visit: (id: number, type: number) => void): void {
    for (let id = 0, head = this.byte(); (head & 15) !== 0; head = this.byte()) {
      id = head >> 4 ? id + (head >> 4) : this.#integer();
      visit(id, head & 15);
    }
  }

  /** Goes through a list. `visit` must read or skip each item. */
  items(visit: (index: number, type: number) => void): void {
    const head = this.byte();
    const length = head >> 4 === LONG_LIST ? this.varint() : head >> 4;
    // A boolean field is told by its type alone, but a boolean item takes a byte.
    const type = (head & 15) <= FALSE ? BYTE : head & 15;
    for (let index = 0; index < length; index++) visit(index, type);
  }

  value(type: number): unknown {
    if (type >= I16 && type <= I64) return this.#integer();
    if (type === STRUCT) return this.struct();
    if (type === TRUE || type === FALSE) return type === TRUE;
    if (type === BYTE) return this.byte();
    if (type === DOUBLE) return this.#bytes.readDoubleLE(this.advance(8));
    if (type === BINARY) return this.#bytes.subarray(this.advance(this.varint()), this.at);
    if (type !== LIST) throw new Error('its metadata has a value of an unknown type');
    const list: unknown[] = [];
    this.items((index, itemType) => {
      if (index === MAX_BUILT_ITEMS) throw new Error('its metadata has a list that is too long');
      list.push(this.value(itemType));
    });
    return list;
  }

  skip(type: number): void {
    if (type === STRUCT) this.#skipStruct();
    else if (type === LIST) this.items(this.#skipItem);
    else if (type === BINARY) this.advance(this.varint());
    else this.value(type);
  }

  byte(): number {
    return this.#bytes[this.at++] ?? endsEarly();
  }

  varint(): number {
    let byte = this.byte();
    let value = byte & 0x7f;
    for (let scale = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = this.byte();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  /** Steps over some bytes, and tells where they start. */
  advance(length: number): number {
    const start = this.at;
    if (!(start + length <= this.#bytes.length)) endsEarly();
    this.at = start + length;
    return start;
  }

  /** Most of a footer is integers in structs, so this loop passes those without a call. */
  #skipStruct(): void {
    const bytes = this.#bytes;
    let { at } = this;
    for (let depth = 1; depth > 0;) {
      const head = bytes[at++] ?? endsEarly();
      const type = head & 15;
      // A field's id follows as a varint if its head has no room for it.
      if (type !== 0 && head < 16) while (bytes[at++]! >= 0x80);
      if (type >= I16 && type <= I64) while (bytes[at++]! >= 0x80);
      else if (type === 0) depth--;
      else if (type === STRUCT) depth++;
      else {
        this.at = at;
        this.skip(type);
        at = this.at;
      }
    }
    this.at = at;
  }

  readonly #skipItem = (_: number, type: number): void => this.skip(type);

  #integer(): number {
    const zigzag = this.varint();
    // Bit operations give V8's small integers, which keep the loops that use them from using doubles.
    if (zigzag < 2 ** 31) return (zigzag >> 1) ^ -(zigzag & 1);
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }
}

function endsEarly(): never {
  throw new Error('a part of it ends early');
}

/** Whether a number from a file is a count of at most `most`. */
export function isUpTo(most: number, value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) <= most;
}
