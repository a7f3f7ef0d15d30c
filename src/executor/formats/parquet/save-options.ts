import { isPlainObject, oneOf, rule, type Rules } from '../options.ts';
import { SAVE_RULES, type SaveOptions } from '../save-options.ts';
import { isPublicType } from './types/leaf-types.ts';

type TimeUnit = 'ms' | 'us' | 'ns';

type ParquetScalar =
  | 'string'
  | 'number'
  | 'integer'
  | 'bigint'
  | 'boolean'
  | 'date'
  | 'bytes'
  | `${'int' | 'uint'}${8 | 16 | 32}`
  | 'uint64'
  | 'float32'
  | `decimal(${number},${number})`
  | 'day'
  | `${'timestamp' | 'localTimestamp' | 'time'}(${TimeUnit})`
  | 'uuid'
  | 'json'
  | 'variant';

/** A scalar, `[element]` for a list, `new Map([[key, value]])` for a map, or a struct. */
export type ParquetType =
  ParquetScalar | readonly [ParquetType] | ReadonlyMap<ParquetType, ParquetType> | ParquetSchema;

/**
 * The type of each column: a name such as `'string'`, `'number'`, `'integer'`, `'int32'`,
 * `'uint64'`, `'decimal(10,2)'`, `'date'` or `'day'`; `[element]` for a list;
 * `new Map([[key, value]])` for a map; or another schema.
 * @example
 * const schema: ParquetSchema = { id: 'int32', price: 'decimal(10,2)', tags: ['string'] };
 */
export interface ParquetSchema {
  readonly [column: string]: ParquetType;
}

/** The options of `saveAsParquetFile`. */
export interface ParquetSaveOptions extends SaveOptions<'snappy' | 'gzip' | 'zstd' | 'none'> {
  /**
   * The columns and their types. Any value may be null.
   * @default those of the Parquet files that the records come from or are added to, and otherwise
   * found from all the records, which are stored meanwhile
   */
  readonly schema?: ParquetSchema;
}

export const PARQUET_SAVE_RULES: Rules<ParquetSaveOptions> = {
  ...SAVE_RULES,
  compression: oneOf('snappy', 'gzip', 'zstd', 'none'),
  schema: rule(
    "an object whose values are 'string', 'number', 'integer', 'bigint', 'boolean', 'date', " +
      "'bytes', 'int8', 'int16', 'int32', 'uint8' to 'uint64', 'float32', 'decimal(digits,scale)' " +
      "of up to 38 digits, 'day', 'timestamp(us)', 'localTimestamp(us)' or 'time(us)' in ms, us or " +
      "ns, 'uuid', 'json' or 'variant', or [type], new Map([[type, type]]) or such an object",
    (value) => isPlainObject(value) && isType(value),
  ),
};

function isType(type: unknown): boolean {
  if (Array.isArray(type)) return type.length === 1 && isType(type[0]);
  if (type instanceof Map) return type.size === 1 && [...type].flat().every(isType);
  if (isPlainObject(type)) return Object.values(type).every(isType);
  return isPublicType(type);
}
