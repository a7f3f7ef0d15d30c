// The types of the columns in a file that exists, by the names that the writer knows them by.
import type { SchemaElement } from 'hyparquet';
import type { Operator } from '../../../operators/flow.ts';
import { fileReader } from '../../file-reader.ts';
import { parquetParts } from '../../libraries.ts';
import { readFooter } from '../metadata/footer.ts';
import { columnsOf, type Field } from '../metadata/schema.ts';
import type { ValueOptions } from '../values/options.ts';
import { AS_TEXT, UNITS, type ColumnType } from './leaf-types.ts';

/** The name for a type that we read but cannot write. */
export const UNWRITABLE = 'unwritable';

const BY_STORED_TYPE: Record<string, string> = {
  BOOLEAN: 'boolean',
  INT32: 'int32',
  INT64: 'integer',
  INT96: 'int96',
  FLOAT: 'float32',
  DOUBLE: 'number',
  BYTE_ARRAY: 'bytes',
};

/** By converted type, or by logical type where that has no parameters. */
const BY_ANNOTATION: Record<string, string> = {
  UTF8: 'string',
  STRING: 'string',
  ENUM: 'enum',
  JSON: 'json',
  UUID: 'uuid',
  DATE: 'day',
  FLOAT16: 'float16',
  INTERVAL: 'interval',
  NULL: 'unknown',
  INT_64: 'integer',
  TIME_MILLIS: 'utcTime(ms)',
  TIME_MICROS: 'utcTime(us)',
  TIMESTAMP_MILLIS: 'timestamp(ms)',
  TIMESTAMP_MICROS: 'timestamp(us)',
};

/** Gives the type of each file's rows. `options` are those that the program reads the files with. */
export function readRowTypes(options: ValueOptions): Operator {
  return fileReader({
    name: 'a Parquet file',
    load: parquetParts.load,
    read: (file) => [[structOf(columnsOf(readFooter(file).schema), options)]],
  });
}

function structOf(fields: ReadonlyMap<string, Field>, options: ValueOptions): ColumnType {
  return Object.fromEntries([...fields].map(([name, field]) => [name, typeOf(field, options)]));
}

function typeOf(field: Field, options: ValueOptions): ColumnType {
  switch (field.kind) {
    case 'leaf':
      return asRead(nameOf(field.element), options);
    case 'struct':
      return structOf(field.fields, options);
    case 'list':
      return [typeOf(field.item, options)];
    case 'map':
      return new Map([[typeOf(field.key, options), typeOf(field.value, options)]]);
    case 'optional':
      return typeOf(field.value, options);
    case 'variant':
      return 'variant';
    default:
      return UNWRITABLE;
  }
}

function nameOf(element: SchemaElement): string {
  const { type, type_length: length, converted_type: converted, logical_type: logical } = element;
  if (logical?.type === 'DECIMAL' || converted === 'DECIMAL') {
    const { precision, scale = 0 } = logical?.type === 'DECIMAL' ? logical : element;
    const storedAs =
      type === 'BYTE_ARRAY' ? '' : `,${type === 'INT32' || type === 'INT64' ? type : length}`;
    return precision && scale >= 0 ? `decimal(${precision},${scale}${storedAs})` : UNWRITABLE;
  }
  if (logical?.type === 'TIMESTAMP' || logical?.type === 'TIME') {
    const families =
      logical.type === 'TIME' ? ['time', 'utcTime'] : ['localTimestamp', 'timestamp'];
    const [unit] = Object.entries(UNITS).find(([, long]) => long === logical.unit)!;
    return `${families[Number(logical.isAdjustedToUTC)]}(${unit})`;
  }
  const annotation =
    logical?.type === 'INTEGER'
      ? `${logical.isSigned ? '' : 'U'}INT_${logical.bitWidth}`
      : (converted ?? logical?.type);
  if (annotation === undefined) return BY_STORED_TYPE[type!] ?? `bytes(${length})`;
  const isInteger = /^U?INT_(8|16|32|64)$/.test(annotation);
  return (
    BY_ANNOTATION[annotation] ??
    (isInteger ? annotation.replace('_', '').toLowerCase() : UNWRITABLE)
  );
}

/** Marks a type whose values the program has asked for as text. */
export function asRead(name: string, options: ValueOptions): string {
  return isReadAsText(name, options) ? name + AS_TEXT : name;
}

function isReadAsText(name: string, { dates, decimals, json }: ValueOptions): boolean {
  if (name === 'json') return json === 'string';
  if (name.startsWith('decimal')) return decimals === 'string';
  return /^(day|int96)$|timestamp/i.test(name) && dates === 'string';
}
