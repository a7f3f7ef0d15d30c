// Parquet and SequenceFile state a type for each value, the same in every file of a folder.
import { unary, type Operator } from '../operators/flow.ts';
import { RecordError } from '../../base/support/errors.ts';
import { show } from '../../base/support/show.ts';

/** `int32` and `integer` are whole numbers of 32 and up to 53 bits. `null` is yet unknown. */
export type Scalar =
  | 'null'
  | 'boolean'
  | 'int32'
  | 'integer'
  | 'number'
  | 'bigint'
  | 'string'
  | 'date'
  | 'bytes'
  // No value shows one of these. They are for columns that Parquet's writer is told about.
  | 'decimal'
  | 'instant'
  | 'json'
  | 'variant'
  | 'interval';

export type Shape<Leaf extends string = Scalar> =
  Leaf | ListShape<Leaf> | MapShape<Leaf> | StructShape<Leaf>;
export type ListShape<Leaf extends string = Scalar> = readonly [element: Shape<Leaf>];
/** It has one entry. */
export type MapShape<Leaf extends string = Scalar> = ReadonlyMap<Shape<Leaf>, Shape<Leaf>>;
export interface StructShape<Leaf extends string = Scalar> {
  readonly [field: string]: Shape<Leaf>;
}

export const isList = (shape: Shape<string>): shape is ListShape<string> => Array.isArray(shape);
export const isMap = (shape: Shape<string>): shape is MapShape<string> => shape instanceof Map;
export const isStructShape = (shape: Shape<string>): shape is StructShape<string> =>
  isStruct(shape);

export function entryOf<Leaf extends string>(
  shape: MapShape<Leaf>,
): [key: Shape<Leaf>, value: Shape<Leaf>] {
  return [...shape][0]!;
}

/** An object whose fields are all that there is to it. */
export function isStruct(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Nothing for a value that has parts, or that no file can hold. */
export function scalarOf(value: unknown): Scalar | undefined {
  if (value === null || value === undefined) return 'null';
  const type = typeof value;
  if (type === 'string' || type === 'boolean' || type === 'bigint') return type;
  if (type === 'number') {
    if (!Number.isSafeInteger(value) || Object.is(value, -0)) return 'number';
    return ((value as number) | 0) === value ? 'int32' : 'integer';
  }
  return value instanceof Date ? 'date' : value instanceof Uint8Array ? 'bytes' : undefined;
}

/** Whether every value of one scalar type is also one of another. */
export function fits(narrow: Shape | undefined, wide: Shape): boolean {
  if (narrow === wide) return true;
  if (narrow === 'int32' && wide === 'integer') return true;
  return (narrow === 'int32' || narrow === 'integer') && (wide === 'number' || wide === 'bigint');
}

export function shapeOf(value: unknown, place: string): Shape {
  const scalar = scalarOf(value);
  if (scalar) return scalar;
  const common = (values: Iterable<unknown>): Shape =>
    commonShape(
      [...values].map((part) => shapeOf(part, `${place}[]`)),
      `${place}[]`,
    );
  if (Array.isArray(value) || value instanceof Set) return [common(value)];
  if (value instanceof Map) return new Map([[common(value.keys()), common(value.values())]]);
  if (!isStruct(value)) {
    throw new RecordError(
      `${place} is ${show(value)}, which such a file cannot hold. Map it to plain data.`,
    );
  }
  return Object.fromEntries(
    Object.entries(value).map(([name, part]) => [name, shapeOf(part, `${place}.${name}`)]),
  );
}

export function commonShape(shapes: readonly Shape[], place: string): Shape {
  return shapes.reduce((a, b) => merged(a, b, place), 'null');
}

function merged(a: Shape, b: Shape, place: string): Shape {
  if (b === 'null' || fits(b, a)) return a;
  if (a === 'null' || fits(a, b)) return b;
  if (isList(a) && isList(b)) return [merged(a[0], b[0], `${place}[]`)];
  if (isMap(a) && isMap(b)) {
    const [key, value] = entryOf(a).map((part, i) => merged(part, entryOf(b)[i]!, `${place}[]`));
    return new Map([[key!, value!]]);
  }
  if (!isStruct(a) || !isStruct(b)) {
    throw new RecordError(
      `${place} is sometimes ${describe(a)} and sometimes ${describe(b)}, but such a file needs ` +
        'one type for it. Convert it with map, or use saveAsObjectFile.',
    );
  }
  const fields = new Map(Object.entries(a));
  for (const [name, part] of Object.entries(b)) {
    fields.set(name, merged(fields.get(name) ?? 'null', part, `${place}.${name}`));
  }
  return Object.fromEntries(fields);
}

export function describe(shape: Shape<string>): string {
  if (typeof shape !== 'string')
    return isList(shape) ? 'an array' : isMap(shape) ? 'a Map' : 'an object';
  return shape === 'bytes' ? shape : `a ${fits(shape as Scalar, 'number') ? 'number' : shape}`;
}

/** Whether a value adds nothing to a shape. Nearly all do not, and this allocates nothing. */
function covers(shape: Shape, value: unknown): boolean {
  if (value === null || value === undefined) return true;
  if (typeof shape === 'string') return fits(scalarOf(value), shape);
  if (isList(shape)) return Array.isArray(value) && value.every((part) => covers(shape[0], part));
  if (isMap(shape) || !isStruct(value)) return false;
  for (const name in value) {
    if (!Object.hasOwn(shape, name) || !covers(shape[name]!, value[name])) return false;
  }
  return true;
}

/** Gives one record: the shape that all of the partition's records have. */
export function findShape(view: (record: unknown) => unknown): Operator {
  return unary(function* (input) {
    let shape: Shape = 'null';
    yield* input.into((record) => {
      const value = view(record);
      if (!covers(shape, value)) shape = merged(shape, shapeOf(value, 'record'), 'record');
    });
    yield [shape];
  });
}
