import { BAD_RECORD_RULES, type BadRecordOptions } from '../bad-records.ts';
import { FLAG, oneOf, type Rules } from '../options.ts';
import { DECODING_RULES, type DecodingOptions } from '../text/options.ts';

/** The options of `jsonFile`. */
export interface JsonFileOptions extends DecodingOptions, BadRecordOptions {
  /**
   * Whether each line is a record, or each element of the one array that a file holds.
   * @default told from each file's name and start
   */
  readonly layout?: 'lines' | 'array';
  /**
   * Read whole numbers past 2^53 as BigInts. Otherwise each is an error.
   * @default false
   */
  readonly bigint?: boolean;
}

export const JSON_RULES: Rules<JsonFileOptions> = {
  ...DECODING_RULES,
  ...BAD_RECORD_RULES,
  layout: oneOf('lines', 'array'),
  bigint: FLAG,
};
