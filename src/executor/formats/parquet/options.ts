import { FLAG, NAMES, oneOf, READ_RULES } from '../options.ts';
import type { ReadOptions, Rules } from '../options.ts';
import type { BigIntOption } from '../whole-numbers.ts';
import { AS_TEXT_RULES, type AsTextOptions } from './values/options.ts';

/** The options of `parquetFile`. */
export interface ParquetFileOptions extends ReadOptions, BigIntOption, AsTextOptions {
  /**
   * The columns to read. The bytes of the others are never fetched.
   * @default all of them
   */
  readonly columns?: readonly string[];
  /**
   * What decimals become. A decimal with more digits than a number keeps is an error.
   * @default 'number'
   */
  readonly decimals?: 'number' | 'string';
}

export const PARQUET_RULES: Rules<ParquetFileOptions> = {
  ...READ_RULES,
  ...AS_TEXT_RULES,
  bigint: FLAG,
  columns: NAMES,
  decimals: oneOf('number', 'string'),
};
