import { BAD_RECORD_RULES, type BadRecordOptions } from '../bad-records.ts';
import { FOLDER_FIELD_RULES, type FolderFieldOptions } from '../folder-fields.ts';
import { FLAG, oneOf, type Rules } from '../options.ts';
import { DECODING_RULES, type DecodingOptions } from '../text/options.ts';

export type JsonLayout = 'lines' | 'array' | 'values';

/** The options of `jsonFile`. */
export interface JsonFileOptions extends DecodingOptions, BadRecordOptions, FolderFieldOptions {
  /**
   * What a record is: each line; each element of the one array that a file holds; or each of the
   * values that follow each other, indented or run together.
   * @default told from each file's name and start
   */
  readonly layout?: JsonLayout;
  /**
   * Read whole numbers past 2^53 as BigInts. Otherwise each is an error.
   * @default false
   */
  readonly bigint?: boolean;
}

export const JSON_RULES: Rules<JsonFileOptions> = {
  ...DECODING_RULES,
  ...BAD_RECORD_RULES,
  ...FOLDER_FIELD_RULES,
  layout: oneOf('lines', 'array', 'values'),
  bigint: FLAG,
};
