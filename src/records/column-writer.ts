import { getOrCreate } from '../support/collections.ts';
import { AliasCheck } from './alias-check.ts';
import { ByteWriter } from './bytes.ts';
import type { ClassTable } from './class-table.ts';
import { Kind, TEXT_ENCODINGS, TYPED_ARRAYS } from './column-kinds.ts';

type Column = readonly unknown[];

const UNSUPPORTED = -1;
const MAX_DEPTH = 8;
const MAX_TUPLE_LENGTH = 16;
const MAX_FIELDS = 512;
/** Well within V8's limits on the size of one string, array and set. */
const MAX_TEXT_LENGTH = 2 ** 27;
const MAX_LIST_ITEMS = 2 ** 22;

const kindsByPrototype = new Map<unknown, number>([
  [Date.prototype, Kind.date],
  [Buffer.prototype, Kind.buffer],
  ...TYPED_ARRAYS.map((Type, i) => [Type.prototype, Kind.firstTypedArray + i] as const),
]);

/** Where a column stands: how deep, and whether it still has one value for each record. */
interface Place {
  readonly depth: number;
  readonly aligned: boolean;
}

/**
 * Encodes records of a regular shape field by field, which is several times as fast as a general
 * serializer. Each method returns false on meeting anything that it could not restore exactly.
 */
export class ColumnWriter {
  readonly #out = new ByteWriter();
  readonly #aliases = new Map<number, AliasCheck>();
  readonly #classes: ClassTable;

  constructor(classes: ClassTable) {
    this.#classes = classes;
  }

  records(records: Column): Uint8Array[] | undefined {
    return this.#column(records, { depth: 0, aligned: true }) ? this.#out.pieces : undefined;
  }

  pairs(keys: Column, values: Column): Uint8Array[] | undefined {
    return this.#tuples([keys, values], { depth: 1, aligned: true }) ? this.#out.pieces : undefined;
  }

  #column(values: Column, place: Place): boolean {
    const kind = kindOf(values[0]);
    for (let i = 1; i < values.length; i++) {
      if (kindOf(values[i]) !== kind) return this.#mixed(values, place);
    }
    if (kind === UNSUPPORTED) return false;
    if (kind <= Kind.true) return this.#begin(kind);
    if (kind === Kind.float64) return this.#numbers(values as number[]);
    if (kind === Kind.string) return this.#strings(values as string[]);
    if (kind === Kind.bigint) return this.#begin(kind) && this.#strings(values.map(String));

    if (place.depth > MAX_DEPTH || this.#hasAliases(kind, values, place)) return false;
    const inner = { depth: place.depth + 1, aligned: place.aligned };
    if (kind === Kind.list) return this.#arrays(values as Column[], inner);
    if (kind === Kind.struct) return this.#objects(values as Record<string, unknown>[], inner);
    this.#begin(kind);
    if (kind === Kind.date) return this.#numbers(values.map(Number));
    return this.#typedArrays(values as Uint8Array[]);
  }

  #begin(kind: number): true {
    this.#out.byte(kind);
    return true;
  }

  /** A record can hold itself only through a cycle, which the limit on depth catches. */
  #hasAliases(kind: number, values: Column, { depth, aligned }: Place): boolean {
    if (depth === 0) return false;
    return getOrCreate(this.#aliases, kind, () => new AliasCheck()).repeats(values, aligned);
  }

  #numbers(values: ArrayLike<number>): true {
    const doubles = new Float64Array(values.length);
    let bits = 0;
    let whole = true;
    for (let i = 0; i < doubles.length; i++) {
      const value = (doubles[i] = values[i]!);
      whole &&= (value | 0) === value && (value !== 0 || 1 / value > 0);
      bits |= value;
    }
    const small = whole && bits >>> 8 === 0;
    this.#begin(small ? Kind.uint8 : whole ? Kind.int32 : Kind.float64);
    this.#out.raw(whole ? new (small ? Uint8Array : Int32Array)(doubles) : doubles);
    return true;
  }

  #strings(values: readonly string[]): boolean {
    const lengths = new Int32Array(values.length);
    let total = 0;
    for (let i = 0; i < values.length; i++) total += lengths[i] = values[i]!.length;
    if (total > MAX_TEXT_LENGTH) return false;
    const text = values.join('');
    const isAscii = Buffer.byteLength(text) === text.length;
    const encoding = isAscii ? 'latin1' : text.isWellFormed() ? 'utf8' : 'utf16le';
    this.#begin(Kind.string);
    this.#out.byte(TEXT_ENCODINGS.indexOf(encoding));
    this.#out.sized(Buffer.from(text, encoding));
    return this.#numbers(lengths);
  }

  #typedArrays(values: readonly Uint8Array[]): true {
    this.#numbers(values.map((value) => value.length));
    for (const value of values) this.#out.raw(value);
    return true;
  }

  #arrays(arrays: readonly Column[], place: Place): boolean {
    if (!arrays.every(hasOnlyItems)) return false;
    const { length } = arrays[0]!;
    if (length <= MAX_TUPLE_LENGTH && arrays.every((array) => array.length === length)) {
      const fields = arrays[0]!.map((_, field) => arrays.map((array) => array[field]));
      return this.#tuples(fields, place);
    }
    const lengths = arrays.map((array) => array.length);
    if (sum(lengths) > MAX_LIST_ITEMS) return false;
    const items: unknown[] = [];
    for (const array of arrays) for (let i = 0; i < array.length; i++) items.push(array[i]);
    this.#begin(Kind.list);
    return this.#numbers(lengths) && this.#column(items, { ...place, aligned: false });
  }

  #tuples(fields: readonly Column[], place: Place): boolean {
    this.#begin(Kind.tuple);
    this.#out.byte(fields.length);
    return fields.every((field) => this.#column(field, place));
  }

  #objects(objects: readonly Record<string, unknown>[], place: Place): boolean {
    const first = objects[0]!;
    const prototype = Object.getPrototypeOf(first) as object | null;
    const names = Object.keys(first);
    if (prototype === null || Object.prototype.toString.call(first) !== '[object Object]') {
      return false;
    }
    if (names.length > MAX_FIELDS || names.includes('__proto__')) return false;

    const isInstance = prototype !== Object.prototype;
    const fields = names.map((): unknown[] => []);
    for (const object of objects) {
      if (Object.getPrototypeOf(object) !== prototype) return false;
      if (isInstance && Reflect.ownKeys(object).length !== names.length) return false;
      let field = 0;
      for (const name in object) {
        if (name !== names[field]) return false;
        fields[field++]!.push(object[name]);
      }
      if (field !== names.length) return false;
    }
    this.#begin(isInstance ? Kind.instance : Kind.struct);
    if (isInstance) this.#out.uint32(this.#classes.idOf(prototype));
    this.#out.sized(Buffer.from(JSON.stringify(names)));
    return fields.every((field) => this.#column(field, place));
  }

  /** One column for each kind of value, and for each value the column that holds it. */
  #mixed(values: Column, place: Place): boolean {
    const kinds: number[] = [];
    const columns: unknown[][] = [];
    const choices = new Uint8Array(values.length);
    for (let i = 0; i < values.length; i++) {
      const kind = kindOf(values[i]);
      if (!kinds.includes(kind)) columns[kinds.push(kind) - 1] = [];
      columns[(choices[i] = kinds.indexOf(kind))]!.push(values[i]);
    }
    this.#begin(Kind.mixed);
    this.#out.raw(choices);
    return columns.every((column) => this.#column(column, { ...place, aligned: false }));
  }
}

/** Every number counts as `float64` here, every array as `list` and other objects as `struct`. */
function kindOf(value: unknown): number {
  if (typeof value === 'number') return Kind.float64;
  if (typeof value === 'string') return Kind.string;
  if (typeof value === 'object') {
    if (value === null) return Kind.null;
    const prototype: unknown = Object.getPrototypeOf(value);
    if (Array.isArray(value)) return prototype === Array.prototype ? Kind.list : UNSUPPORTED;
    if (prototype === Object.prototype) return Kind.struct;
    return kindsByPrototype.get(prototype) ?? Kind.struct;
  }
  if (typeof value === 'boolean') return value ? Kind.true : Kind.false;
  if (typeof value === 'bigint') return Kind.bigint;
  return value === undefined ? Kind.undefined : UNSUPPORTED;
}

/** False for an array with holes, or with named fields as a regular expression's match has. */
function hasOnlyItems(array: Column): boolean {
  if (Object.keys(array).length !== array.length) return false;
  for (let i = 0; i < array.length; i++) if (array[i] === undefined && !(i in array)) return false;
  return true;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
