import { oneOf, type Rules } from '../../options.ts';
import type { BigIntOption } from '../../whole-numbers.ts';

/** The options that keep a value as text, where a Date or a parsed document could not hold it. */
export interface AsTextOptions {
  /**
   * What dates and timestamps become. A Date drops what is finer than a millisecond, and one that
   * is infinite or beyond the year 275760 is an error. A string is in ISO 8601, with every digit.
   * @default 'date'
   * @example
   * sc.parquetFile('prices', { dates: 'string' }); // { from: '2026-03-01', until: 'infinity' }
   */
  readonly dates?: 'date' | 'string';
  /**
   * Whether a JSON column is parsed, or comes as the text that the file holds.
   * @default 'parsed'
   * @example
   * sc.parquetFile('events', { json: 'string' }); // { payload: '{"id":7}' }
   */
  readonly json?: 'parsed' | 'string';
}

export const AS_TEXT_RULES: Rules<AsTextOptions> = {
  dates: oneOf('date', 'string'),
  json: oneOf('parsed', 'string'),
};

/** All the options that decide what a stored value becomes. */
export interface ValueOptions extends AsTextOptions, BigIntOption {
  readonly decimals?: 'number' | 'string';
}

/** A column as its converter knows it: the names for an error, and what the program asked for. */
export interface Column {
  readonly path: string;
  readonly name: string;
  readonly options: ValueOptions;
}
