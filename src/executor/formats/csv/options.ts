import { BAD_RECORD_RULES, type BadRecordOptions } from '../bad-records.ts';
import { FOLDER_FIELD_RULES, type FolderFieldOptions } from '../folder-fields.ts';
import { FLAG, isPlainObject, NAMES, oneOf, rule } from '../options.ts';
import { SAVE_RULES } from '../save-options.ts';
import type { Rules } from '../options.ts';
import type { SaveOptions } from '../save-options.ts';
import { DECODING_RULES, type DecodingOptions } from '../text/options.ts';
import { isDateFormat } from './dates.ts';

interface CsvTypes {
  string: string;
  number: number;
  integer: number;
  bigint: bigint;
  boolean: boolean;
  date: Date;
}

export type CsvType = keyof CsvTypes;

/** The types of some columns. With a `?`, an empty cell reads as `null`. */
export type CsvSchema = Readonly<Record<string, CsvType | `${CsvType}?`>>;

/** A row as its schema types it. */
export type CsvRow<Schema extends CsvSchema> = {
  -readonly [Name in keyof Schema]: Schema[Name] extends `${infer Type extends CsvType}?`
    ? CsvTypes[Type] | null
    : CsvTypes[Schema[Name] & CsvType];
};

/** The options of `csvFile`. */
export interface CsvFileOptions<Schema extends CsvSchema = CsvSchema>
  extends DecodingOptions, BadRecordOptions, FolderFieldOptions {
  /**
   * The columns' types. Columns that it leaves out stay strings.
   * @example { id: 'integer', price: 'number?' }
   */
  readonly schema?: Schema;
  /**
   * The character between fields.
   * @default that of a `sep=` line; else a comma, semicolon, tab or bar, told from each file
   */
  readonly separator?: string;
  /**
   * For files with no header: the columns' names, or `false` for `_c0`, `_c1` and so on.
   * @default true
   */
  readonly header?: boolean | readonly string[];
  /**
   * The number of lines above the header.
   * @default those of any title
   */
  readonly skipLines?: number;
  /** The decimal mark. Once it is stated, digits may be grouped too, as in `1.234,5`. */
  readonly decimal?: '.' | ',';
  /**
   * Such as `'dd.MM.yyyy HH:mm'`, for every date column or for each by name.
   * @default ISO 8601
   */
  readonly dateFormat?: string | Readonly<Record<string, string>>;
  /**
   * The texts that stand for `null`, in any column. A column in the schema then needs a `?`.
   * @example
   * sc.csvFile('export.csv', { nulls: ['\\N', 'NULL'], schema: { age: 'integer?' } });
   */
  readonly nulls?: readonly string[];
  /**
   * `''` for a file that quotes nothing, so that its quotes are text.
   * @default '"'
   * @example
   * sc.csvFile('titles.tsv', { quote: '' });
   */
  readonly quote?: '"' | '';
  /**
   * Lines that start with this are skipped, unless they are inside a quoted field.
   * @example
   * sc.csvFile('readings.csv', { comment: '#' });
   */
  readonly comment?: string;
  /**
   * Read an empty line, or one of separators alone, as a row of empty cells.
   * @default false
   * @example
   * sc.csvFile('ages.csv', { keepBlankRows: true, schema: { age: 'integer?' } });
   */
  readonly keepBlankRows?: boolean;
  /**
   * What stands before a quote inside quotes. Spark writes a backslash.
   * @default '"'
   */
  readonly escape?: '"' | '\\';
  /**
   * Whether a quoted field may hold a line end. `false` saves a pass over large files.
   * @default true
   */
  readonly multiline?: boolean;
}

/** The options of `saveAsCsvFile`. */
export interface CsvSaveOptions extends SaveOptions {
  /**
   * The fields to write, in order. Records that are arrays need this, or `header: false`.
   * @default the fields of each partition's first record
   */
  readonly columns?: readonly string[];
  /**
   * Whether each file starts with the columns' names.
   * @default true
   */
  readonly header?: boolean;
  /**
   * The character between fields.
   * @default ','
   */
  readonly separator?: string;
  /**
   * Put a `'` before text that a spreadsheet would run as a formula.
   * @default false
   */
  readonly escapeFormulas?: boolean;
}

const SEPARATOR = rule(
  'one character, other than a quote or a line end',
  (value) => typeof value === 'string' && /^[^"\r\n]$/.test(value),
);

const TYPE = /^(string|number|integer|bigint|boolean|date)\??$/;

export const CSV_RULES: Rules<CsvFileOptions> = {
  ...DECODING_RULES,
  ...BAD_RECORD_RULES,
  ...FOLDER_FIELD_RULES,
  schema: rule(
    "an object whose values are 'string', 'number', 'integer', 'bigint', 'boolean' or 'date', " +
      'each with an optional ?',
    (value) =>
      isPlainObject(value) && Object.values(value).every((type) => TYPE.test(String(type))),
  ),
  separator: SEPARATOR,
  header: rule(
    `true, false or ${NAMES.description}`,
    (value) => typeof value === 'boolean' || NAMES.holds(value),
  ),
  skipLines: rule(
    'a whole number, at least 0',
    (value) => Number.isInteger(value) && Number(value) >= 0,
  ),
  decimal: oneOf('.', ','),
  dateFormat: rule(
    'a format, or one for each column, with yyyy, M, MM, MMM or MMMM, and d or dd; and at will ' +
      "H, HH, h, hh, mm, ss, SSS, a, X and 'quoted text'",
    (value) => (isPlainObject(value) ? Object.values(value) : [value]).every(isDateFormat),
  ),
  nulls: rule(
    'a list of strings',
    (value) => Array.isArray(value) && value.every((text) => typeof text === 'string'),
  ),
  quote: oneOf('"', ''),
  comment: rule(
    'some text, with no quote or line end',
    (value) => typeof value === 'string' && /^[^"\r\n]+$/.test(value),
  ),
  keepBlankRows: FLAG,
  escape: oneOf('"', '\\'),
  multiline: FLAG,
};

export const CSV_SAVE_RULES: Rules<CsvSaveOptions> = {
  ...SAVE_RULES,
  columns: NAMES,
  header: FLAG,
  separator: SEPARATOR,
  escapeFormulas: FLAG,
};
