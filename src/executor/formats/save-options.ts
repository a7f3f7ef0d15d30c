import { UsageError } from '../../base/support/errors.ts';
import { FLAG, NAMES, oneOf, rule, type Rules } from './options.ts';

/** The options that every saver takes. */
export interface SaveOptions<Compression = 'gzip' | 'zstd' | 'none'> {
  /**
   * Replace all that is in the folder, once every task has succeeded. With `'partitions'`, replace
   * only the `key=value` folders that this save has records for.
   * @default false
   * @example
   * await today.saveAsParquetFile('out/trips', { partitionBy: ['day'], overwrite: 'partitions' });
   */
  readonly overwrite?: boolean | 'partitions';
  /**
   * Add files to the folder, and keep those that are there.
   * @default false
   * @example
   * await today.saveAsParquetFile('out/trips', { append: true });
   */
  readonly append?: boolean;
  /**
   * Put each record in folders named `field=value`, and leave those fields out of the files.
   * Object files and SequenceFiles cannot be partitioned.
   * @example
   * await trips.saveAsCsvFile('out/trips', { partitionBy: ['year', 'city'] });
   */
  readonly partitionBy?: readonly string[];
  /**
   * End the files' names as other tools expect, as in `.parquet` or `.csv.gz`, and write no file
   * for an empty partition.
   * @default true with `partitionBy`; with `append`, as the folder's files have it; otherwise false
   * @example
   * await trips.saveAsParquetFile('out/trips', { extension: true });
   */
  readonly extension?: boolean;
  /**
   * How each file is compressed.
   * @default 'none'; for Parquet, 'snappy'
   */
  readonly compression?: Compression;
}

export const FOLDER_RULES = {
  overwrite: oneOf(true, false, 'partitions'),
  append: FLAG,
  extension: FLAG,
};

export const SAVE_RULES: Rules<SaveOptions> = {
  ...FOLDER_RULES,
  // Readers would skip a folder whose name starts with a dot.
  partitionBy: rule(
    `${NAMES.description}, none of them empty or starting with a dot`,
    (value) => NAMES.holds(value) && (value as string[]).every((name) => /^[^.]/.test(name)),
  ),
  compression: oneOf('gzip', 'zstd', 'none'),
};

/** The options of those formats that name the columns of their files. */
interface ColumnOptions {
  readonly columns?: readonly string[];
  readonly schema?: object;
}

/**
 * Refuses options that contradict each other, and leaves the fields that go into folders' names out
 * of the files' columns.
 */
export function settledOptions<Options extends SaveOptions<unknown>>(options: Options): Options {
  const { overwrite, append, partitionBy = [] } = options;
  if (append && overwrite) {
    throw new UsageError('A save cannot both append and overwrite. Pass only one of the two.');
  }
  if (overwrite === 'partitions' && partitionBy.length === 0) {
    throw new UsageError(
      "overwrite: 'partitions' needs partitionBy. Pass that too, or pass { overwrite: true } to " +
        'replace the whole folder.',
    );
  }
  const isInFiles = (name: string): boolean => !partitionBy.includes(name);
  const { columns, schema } = options as ColumnOptions;
  const types = schema && Object.entries(schema).filter(([name]) => isInFiles(name));
  return {
    ...options,
    ...(columns && { columns: columns.filter(isInFiles) }),
    ...(types && { schema: Object.fromEntries(types) }),
  };
}
