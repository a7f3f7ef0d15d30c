import { baseName } from '../../base/store/object-store.ts';
import { FileError } from '../../base/support/errors.ts';
import { displayPath } from '../../data/files/paths.ts';
import type { InputFile } from '../../protocol/plan/driver-protocol.ts';
import type { SaveFormatName } from './registry.ts';
import type { SaveOptions } from './save-options.ts';

/** How a save spreads its records over files, whatever their format. */
export interface FileLayout {
  /** Such as `.csv`. It goes before the format's suffix. */
  readonly extension: string;
  /** Whether a partition with no records makes a file. */
  readonly writesEmpty: boolean;
  readonly partitionBy: readonly string[];
  /** What is written of the fields that partitioning leaves, if not their object. */
  readonly contentOf?: (rest: Record<string, unknown>) => unknown;
}

const EXTENSIONS: Record<SaveFormatName, string> = {
  text: '.txt',
  csv: '.csv',
  json: '.json',
  parquet: '.parquet',
  sequence: '.seq',
  object: '.obj',
};

export function layoutOf(format: SaveFormatName, options: SaveOptions<unknown>): FileLayout {
  const { partitionBy = [], append = false, extension = partitionBy.length > 0 } = options;
  const isPartitioned = partitionBy.length > 0;
  return {
    extension: extension ? EXTENSIONS[format] : '',
    writesEmpty: !extension && !append && !isPartitioned,
    partitionBy,
    contentOf: isPartitioned && format === 'text' ? lineOf : undefined,
  };
}

/**
 * The options for adding files to a folder that has these. New files are named as the old ones are,
 * since a glob such as `*.parquet` would otherwise miss some rows.
 */
export function withFolderNames<Options extends SaveOptions<unknown>>(
  format: SaveFormatName,
  options: Options,
  files: readonly InputFile[],
): Options {
  const { address } = files.at(-1) ?? {};
  if (address === undefined) return options;
  const extension = /\.\w+$/.exec(baseName(address).replace(/\.(gz|zst|bz2)$/, ''))?.[0] ?? '';
  const [found] = Object.entries(EXTENSIONS).find(([, one]) => one === extension) ?? [];
  if (found === undefined) return options;
  if (found === format) return { ...options, extension: options.extension ?? true };
  throw new FileError(
    `The output folder holds ${displayPath(address)}, so ${EXTENSIONS[format]} files cannot be ` +
      'added to it. Save in the same format, or in another folder.',
  );
}

/** As in Spark, the one field that is left is the line. */
function lineOf(rest: Record<string, unknown>): unknown {
  const values = Object.values(rest);
  return values.length === 1 ? values[0] : rest;
}
