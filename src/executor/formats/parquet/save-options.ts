import { isPlainObject, oneOf, rule, type Rules } from '../options.ts';
import { SAVE_RULES, type SaveOptions } from '../save-options.ts';

const SCALARS = ['string', 'number', 'integer', 'bigint', 'boolean', 'date', 'bytes'] as const;

/** A scalar, `[element]` for a list, `new Map([[key, value]])` for a map, or a struct. */
export type ParquetType =
  | (typeof SCALARS)[number]
  | readonly [ParquetType]
  | ReadonlyMap<ParquetType, ParquetType>
  | ParquetSchema;

/**
 * The type of each column: `'string'`, `'number'`, `'integer'`, `'bigint'`, `'boolean'`, `'date'`
 * or `'bytes'`; `[element]` for a list; `new Map([[key, value]])` for a map; or another schema.
 * @example
 * const schema: ParquetSchema = { id: 'integer', tags: ['string'], at: { x: 'number' } };
 */
export interface ParquetSchema {
  readonly [column: string]: ParquetType;
}

/** The options of `saveAsParquetFile`. */
export interface ParquetSaveOptions extends SaveOptions<'snappy' | 'gzip' | 'zstd' | 'none'> {
  /**
   * The columns and their types. Any value may be null.
   * @default found from all the records, which are stored meanwhile
   */
  readonly schema?: ParquetSchema;
}

export const PARQUET_SAVE_RULES: Rules<ParquetSaveOptions> = {
  ...SAVE_RULES,
  compression: oneOf('snappy', 'gzip', 'zstd', 'none'),
  schema: rule(
    `an object whose values are ${oneOf(...SCALARS).description}, or [type], new Map([[type, type]]) or ` +
      'such an object',
    (value) => isPlainObject(value) && isType(value),
  ),
};

function isType(type: unknown): boolean {
  if (Array.isArray(type)) return type.length === 1 && isType(type[0]);
  if (type instanceof Map) return type.size === 1 && [...type].flat().every(isType);
  if (isPlainObject(type)) return Object.values(type).every(isType);
  return SCALARS.some((scalar) => scalar === type);
}
