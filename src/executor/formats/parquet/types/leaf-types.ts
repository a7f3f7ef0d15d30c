/*
 * The types of the leaves that we write, by name.
 *
 * A `schema` may use the names that `isPublicType` accepts. The others describe what other tools
 * write, so that a column can keep its type. A name that ends in ` as text` is that of a column
 * which the program has read as strings, as with `decimals: 'string'`.
 */
import type { SchemaElement } from 'hyparquet';
import { getOrCreate } from '../../../../base/support/collections.ts';
import type { Scalar, Shape, StructShape } from '../../shapes.ts';
import { bytesOfLength, decimals, floats, instants, int96, integers } from './conversions.ts';
import { jsonTexts, Misfit, timesOfDay, unchanged, uuids, type Conversion } from './conversions.ts';
import { nearestHalf } from './half-floats.ts';

/** A tree like a shape, whose leaves are the names in this file. */
export type ColumnType = Shape<string>;
export type RowType = StructShape<string>;

export type Element = Omit<SchemaElement, 'name'>;

export interface LeafType {
  readonly element: Element;
  /** What the reader gives for it. A column keeps the type only while its values are like that. */
  readonly readAs: readonly Scalar[];
  /** What else it can be made from, where it has been asked for. */
  readonly madeFrom?: readonly Scalar[];
  /** How its values are gathered, where it has been stated. */
  readonly gatheredAs: Scalar;
  readonly convert: Conversion;
  /** Whether its bytes have no order that statistics could use. */
  readonly isUnordered?: boolean;
}

export const AS_TEXT = ' as text';
export const UNITS = { ms: 'MILLIS', us: 'MICROS', ns: 'NANOS' } as const;
const MAX_PRECISION = 38;

const PUBLIC_NAME =
  /^(string|number|integer|bigint|boolean|date|bytes|u?int(8|16|32)|uint64|float32|day|uuid|json|variant|(timestamp|localTimestamp|time)\((ms|us|ns)\))$/;
const PUBLIC_DECIMAL = /^decimal\(([1-9]\d?), ?(\d\d?)\)$/;

const NUMBERS = ['integer', 'number'] as const;
const STRING = plain('string', { type: 'BYTE_ARRAY', converted_type: 'UTF8' });
const INT64: LeafType = {
  element: { type: 'INT64' },
  readAs: ['integer', 'bigint'],
  madeFrom: ['number'],
  gatheredAs: 'integer',
  convert: integers(64, true),
};
const DOUBLE: LeafType = {
  element: { type: 'DOUBLE' },
  readAs: NUMBERS,
  madeFrom: ['bigint'],
  gatheredAs: 'number',
  convert: floats(),
};
const JSON_ELEMENT = {
  type: 'BYTE_ARRAY',
  converted_type: 'JSON',
  logical_type: { type: 'JSON' },
} as const;
const INSTANT = { readAs: ['date'], madeFrom: ['string'], gatheredAs: 'instant' } as const;

const known = new Map<string, LeafType>(
  Object.entries({
    null: STRING,
    string: STRING,
    bytes: plain('bytes', { type: 'BYTE_ARRAY' }),
    boolean: plain('boolean', { type: 'BOOLEAN' }),
    integer: INT64,
    bigint: { ...INT64, gatheredAs: 'bigint' },
    number: DOUBLE,
    date: plain('date', { type: 'INT64', converted_type: 'TIMESTAMP_MILLIS' }),
    float32: { ...DOUBLE, element: { type: 'FLOAT' }, convert: floats(Math.fround) },
    float16: {
      ...DOUBLE,
      element: { ...fixedBytes(2), logical_type: { type: 'FLOAT16' } },
      convert: floats(nearestHalf),
    },
    day: {
      ...INSTANT,
      element: { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } },
      convert: instants('DAYS'),
    },
    int96: { ...INSTANT, element: { type: 'INT96' }, convert: int96 },
    uuid: {
      ...plain('string', { ...fixedBytes(16), logical_type: { type: 'UUID' } }),
      convert: uuids,
    },
    enum: plain('string', { type: 'BYTE_ARRAY', converted_type: 'ENUM' }),
    json: { ...plain('json', JSON_ELEMENT), isUnordered: true },
    [`json${AS_TEXT}`]: { ...plain('string', JSON_ELEMENT), convert: jsonTexts, isUnordered: true },
    // It is a group, of two leaves of this next type.
    variant: plain('variant', { logical_type: { type: 'VARIANT' }, num_children: 2 }),
    variantPart: { ...plain('bytes', { type: 'BYTE_ARRAY' }), isUnordered: true },
    interval: {
      ...plain('interval', { ...fixedBytes(12), converted_type: 'INTERVAL' }),
      convert: bytesOfLength(12),
    },
    /** Arrow's column of nulls. */
    unknown: {
      ...plain('null', { type: 'INT32', logical_type: { type: 'NULL' } }),
      convert() {
        throw new Misfit('a value');
      },
    },
  } satisfies Record<string, LeafType>),
);

export function isPublicType(name: unknown): boolean {
  if (typeof name !== 'string') return false;
  const [, precision, scale] = (PUBLIC_DECIMAL.exec(name) ?? []).map(Number);
  return precision ? precision <= MAX_PRECISION && scale! <= precision : PUBLIC_NAME.test(name);
}

export function leafType(name: string): LeafType {
  return getOrCreate(known, name, () => {
    if (name.endsWith(AS_TEXT))
      return { ...leafType(name.slice(0, -AS_TEXT.length)), readAs: ['string'] };
    const [family = '', ...parameters] = name.split(/[(,)] ?/).filter(Boolean);
    const [first, second, third] = parameters;
    if (family === 'decimal') return decimal(Number(first), Number(second), third);
    if (family === 'bytes') {
      return {
        ...plain('bytes', fixedBytes(Number(first))),
        convert: bytesOfLength(Number(first)),
      };
    }
    if (first === undefined) return integer(Number(/\d+/.exec(name)), name.startsWith('int'));
    const unit = UNITS[first as keyof typeof UNITS];
    return /timestamp/i.test(family)
      ? timestamp(unit, family === 'timestamp')
      : timeOfDay(unit, family === 'utcTime');
  });
}

function plain(scalar: Scalar, element: Element): LeafType {
  return { element, readAs: [scalar], gatheredAs: scalar, convert: unchanged };
}

function fixedBytes(type_length: number): Element {
  return { type: 'FIXED_LEN_BYTE_ARRAY', type_length };
}

function integer(bitWidth: number, isSigned: boolean): LeafType {
  const convert = integers(bitWidth, isSigned);
  // The converted type says all that the logical one would, which the footer's writer gets wrong.
  const element = {
    type: bitWidth === 64 ? 'INT64' : 'INT32',
    converted_type: `${isSigned ? '' : 'U'}INT_${bitWidth}` as Element['converted_type'],
  } as const;
  return bitWidth === 64
    ? { ...INT64, element, gatheredAs: 'bigint', convert }
    : {
        element,
        readAs: ['integer'],
        madeFrom: ['number', 'bigint'],
        gatheredAs: 'integer',
        convert,
      };
}

/** `storedAs` is `INT32`, `INT64` or a number of bytes. By default it is what Spark chooses. */
function decimal(precision: number, scale: number, storedAs?: string): LeafType {
  const fewestBytes = Math.ceil((precision * Math.log2(10) + 1) / 8);
  const type = storedAs ?? (precision <= 9 ? 'INT32' : precision <= 18 ? 'INT64' : fewestBytes);
  return {
    element: {
      ...(type === 'INT32' || type === 'INT64' ? { type } : fixedBytes(Number(type))),
      converted_type: 'DECIMAL',
      logical_type: { type: 'DECIMAL', precision, scale },
      precision,
      scale,
    },
    readAs: NUMBERS,
    madeFrom: ['string', 'bigint'],
    gatheredAs: 'decimal',
    convert: decimals(precision, scale),
  };
}

type TimeUnit = (typeof UNITS)[keyof typeof UNITS];

function timestamp(unit: TimeUnit, isAdjustedToUTC: boolean): LeafType {
  const element: Element = {
    type: 'INT64',
    converted_type: unit === 'NANOS' ? undefined : `TIMESTAMP_${unit}`,
    logical_type: { type: 'TIMESTAMP', unit, isAdjustedToUTC },
  };
  return { ...INSTANT, element, convert: instants(unit) };
}

function timeOfDay(unit: TimeUnit, isAdjustedToUTC: boolean): LeafType {
  const element: Element = {
    type: unit === 'MILLIS' ? 'INT32' : 'INT64',
    converted_type: unit === 'NANOS' ? undefined : `TIME_${unit}`,
    logical_type: { type: 'TIME', unit, isAdjustedToUTC },
  };
  return { element, readAs: NUMBERS, gatheredAs: 'number', convert: timesOfDay(unit) };
}
