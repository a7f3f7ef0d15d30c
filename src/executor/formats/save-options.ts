import { FLAG, oneOf, type Rules } from './options.ts';

/** The options that every saver takes. */
export interface SaveOptions<Compression = 'gzip' | 'zstd' | 'none'> {
  /**
   * Replace all that is in the folder, once every task has succeeded.
   * @default false
   */
  readonly overwrite?: boolean;
  /**
   * How each file is compressed.
   * @default 'none'; for Parquet, 'snappy'
   */
  readonly compression?: Compression;
}

export const SAVE_RULES: Rules<SaveOptions> = {
  overwrite: FLAG,
  compression: oneOf('gzip', 'zstd', 'none'),
};
