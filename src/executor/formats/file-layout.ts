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

export const EXTENSIONS: Record<SaveFormatName, string> = {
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

/** As in Spark, the one field that is left is the line. */
function lineOf(rest: Record<string, unknown>): unknown {
  const values = Object.values(rest);
  return values.length === 1 ? values[0] : rest;
}
