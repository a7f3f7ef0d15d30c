// Chooses the converter for a leaf, from its stored type and its annotation.
import type { SchemaElement } from 'hyparquet';
import { parquetParts } from '../../libraries.ts';
import { longReader } from '../../whole-numbers.ts';
import type { Leaf } from '../metadata/schema.ts';
import { oneByOne, type Converter } from './converter.ts';
import { decimals } from './decimals.ts';
import { documents } from './json.ts';
import { DOUBLE, FLOAT, INT32, longAt, longs, UINT32 } from './numbers.ts';
import type { Column, ValueOptions } from './options.ts';
import { STRINGS, uuidText } from './strings.ts';
import { days, int96Timestamps, INTERVALS, timesOfDay, timestamps } from './times.ts';
import { variantDecoders } from './variant-encoding.ts';

type Annotation = NonNullable<SchemaElement['logical_type']> | { readonly type: 'INTERVAL' };

/** Old files have only a converted type. These are the logical types that replaced them. */
const MODERN_FORMS: Partial<Record<NonNullable<SchemaElement['converted_type']>, Annotation>> = {
  UTF8: { type: 'STRING' },
  ENUM: { type: 'ENUM' },
  JSON: { type: 'JSON' },
  DATE: { type: 'DATE' },
  INTERVAL: { type: 'INTERVAL' },
  TIME_MILLIS: { type: 'TIME', unit: 'MILLIS', isAdjustedToUTC: true },
  TIME_MICROS: { type: 'TIME', unit: 'MICROS', isAdjustedToUTC: true },
  TIMESTAMP_MILLIS: { type: 'TIMESTAMP', unit: 'MILLIS', isAdjustedToUTC: true },
  TIMESTAMP_MICROS: { type: 'TIMESTAMP', unit: 'MICROS', isAdjustedToUTC: true },
  UINT_32: { type: 'INTEGER', bitWidth: 32, isSigned: false },
  UINT_64: { type: 'INTEGER', bitWidth: 64, isSigned: false },
};

/** Pages of booleans need no converter, but their statistics do. */
const BOOLEANS = oneByOne('boolean', ({ bytes }, index) => bytes[index]! & 1);
const BUFFERS = oneByOne('object', (stored, index) => Buffer.from(stored.at(index)));
const UUIDS = oneByOne('primitive', (stored, index) => uuidText(stored.at(index)));
/** They are opaque to filters, which would not expect a NaN among their bytes. */
const HALF_FLOATS = oneByOne('opaque', (stored, index) =>
  parquetParts.loaded.parseFloat16(stored.at(index)),
);
const GEOMETRIES = oneByOne('opaque', (stored, index) =>
  parquetParts.loaded.DEFAULT_PARSERS.geometryFromBytes(stored.at(index)),
);

/** An annotation that is unknown, or that does not suit the stored type, leaves a value as stored. */
export function converterOf(leaf: Leaf, path: string, options: ValueOptions): Converter {
  const column = { path, name: leaf.name, options };
  if (leaf.isVariantMetadata) return variantDecoders(column);
  switch (leaf.element.type) {
    case 'BOOLEAN':
      return BOOLEANS;
    case 'FLOAT':
      return FLOAT;
    case 'DOUBLE':
      return DOUBLE;
    case 'INT96':
      return int96Timestamps(column, leaf.dialect);
    case 'INT32':
    case 'INT64':
      return ofIntegers(leaf, leaf.element.type, column);
    default:
      return ofBytes(leaf, column);
  }
}

function ofIntegers(
  { element, dialect }: Leaf,
  type: 'INT32' | 'INT64',
  column: Column,
): Converter {
  const annotation = annotationOf(element);
  if (annotation?.type === 'DECIMAL') return decimals(annotation.scale, type, column);
  if (annotation?.type === 'TIME') return timesOfDay(type, annotation.unit);
  const isSigned = annotation?.type !== 'INTEGER' || annotation.isSigned;
  if (type === 'INT32') {
    if (annotation?.type === 'DATE') return days(column, dialect);
    return isSigned ? INT32 : UINT32;
  }
  if (annotation?.type === 'TIMESTAMP') {
    return timestamps(column, dialect, annotation.unit, annotation.isAdjustedToUTC);
  }
  if (!column.options.bigint) return longs(isSigned, longReader(column.path, column.options));
  return oneByOne('primitive', ({ words }, index) => longAt(words, 8 * index, isSigned));
}

function ofBytes({ element }: Leaf, column: Column): Converter {
  const annotation = annotationOf(element);
  switch (annotation?.type) {
    case 'STRING':
    case 'ENUM':
      return STRINGS;
    case 'DECIMAL':
      return decimals(annotation.scale, 'BYTES', column);
    case 'JSON':
      return documents(column);
    case 'UUID':
      return UUIDS;
    case 'FLOAT16':
      return HALF_FLOATS;
    case 'INTERVAL':
      return INTERVALS;
    case 'GEOMETRY':
    case 'GEOGRAPHY':
      return GEOMETRIES;
    default:
      return BUFFERS;
  }
}

function annotationOf(element: SchemaElement): Annotation | undefined {
  const { logical_type: logical, converted_type: converted, scale = 0, precision = 0 } = element;
  // parquet-mr gives an interval the logical type of a column of nulls.
  if (logical?.type && converted !== 'INTERVAL') return logical;
  if (converted === 'DECIMAL') return { type: 'DECIMAL', scale, precision };
  return converted && MODERN_FORMS[converted];
}
