import { rule, type Rules } from '../options.ts';
import { PARQUET_RULES, type ParquetFileOptions } from '../parquet/options.ts';

/** A table says which files it has, so the options for finding files do not apply. */
type RowOptions = Pick<ParquetFileOptions, 'bigint' | 'columns' | 'dates' | 'decimals'>;

/**
 * The options of `deltaTable`.
 * @example
 * sc.deltaTable('s3://lake/orders', { version: 41, decimals: 'string' });
 */
export interface DeltaTableOptions extends RowOptions {
  /**
   * The version to read, with the columns that the table had then.
   * @default the latest
   */
  readonly version?: number;
}

/**
 * The options of `icebergTable`.
 * @example
 * sc.icebergTable('s3://lake/orders', { snapshot: 8744736658442914487n });
 */
export interface IcebergTableOptions extends RowOptions {
  /**
   * The id of a snapshot, or the name of a tag or a branch. Most ids are too large for a number.
   * @default the current one
   */
  readonly snapshot?: bigint | string | number;
}

const { bigint, columns, dates, decimals } = PARQUET_RULES;
const ROW_RULES: Rules<RowOptions> = { bigint, columns, dates, decimals };

export const DELTA_RULES: Rules<DeltaTableOptions> = {
  ...ROW_RULES,
  version: rule(
    'a whole number from 0 on',
    (value) => Number.isSafeInteger(value) && (value as number) >= 0,
  ),
};

export const ICEBERG_RULES: Rules<IcebergTableOptions> = {
  ...ROW_RULES,
  snapshot: rule(
    'a BigInt, a string, or a whole number below 2^53',
    (value) =>
      typeof value === 'bigint' || typeof value === 'string' || Number.isSafeInteger(value),
  ),
};
