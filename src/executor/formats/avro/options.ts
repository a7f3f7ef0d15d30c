import { READ_RULES, type ReadOptions, type Rules } from '../options.ts';
import { PARQUET_RULES, type ParquetFileOptions } from '../parquet/options.ts';

/**
 * The options of `avroFile`.
 * @example
 * sc.avroFile('payments', { decimals: 'string', bigint: true });
 */
export interface AvroFileOptions
  extends ReadOptions, Pick<ParquetFileOptions, 'bigint' | 'dates' | 'decimals'> {}

const { bigint, dates, decimals } = PARQUET_RULES;

export const AVRO_RULES: Rules<AvroFileOptions> = { ...READ_RULES, bigint, dates, decimals };
