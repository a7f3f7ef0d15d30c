import type { Compression } from '../compression/codecs.ts';
import { oneOf, READ_RULES, rule, type ReadOptions, type Rules } from '../options.ts';

/** How a file's bytes become text, for `textFile`, `wholeTextFiles`, `csvFile` and `jsonFile`. */
export interface DecodingOptions extends ReadOptions {
  /**
   * How every file is compressed.
   * @default told from each file's first bytes, or else from its name
   * @example
   * sc.textFile('unpacked-by-a-browser.gz', { compression: 'none' });
   */
  readonly compression?: Compression;
  /**
   * The encoding of files that have no byte-order mark, such as `'windows-1252'`, `'gbk'`,
   * `'shift_jis'` or `'utf-16le'`.
   * @default 'utf-8'
   */
  readonly encoding?: string;
  /**
   * What to do about bytes that are not valid in the encoding. `'replace'` reads them as U+FFFD,
   * as Spark does.
   * @default 'fail'
   */
  readonly invalidBytes?: 'fail' | 'replace';
}

/** The options of `textFile`. */
export interface TextFileOptions extends DecodingOptions {
  /**
   * The text that ends a record, as Hadoop's `textinputformat.record.delimiter` is.
   * @default a line end: LF, CRLF or CR
   * @example
   * sc.textFile('book.txt', { delimiter: '\n\n' });
   */
  readonly delimiter?: string;
}

export const DECODING_RULES: Rules<DecodingOptions> = {
  ...READ_RULES,
  compression: oneOf('gzip', 'deflate', 'bzip2', 'zstd', 'snappy', 'lz4', 'none'),
  encoding: rule('the name of an encoding', (value) => typeof value === 'string' && value !== ''),
  invalidBytes: oneOf('fail', 'replace'),
};

export const TEXT_RULES: Rules<TextFileOptions> = {
  ...DECODING_RULES,
  delimiter: rule(
    'a string of at least one whole character',
    (value) => typeof value === 'string' && value !== '' && value.isWellFormed(),
  ),
};
