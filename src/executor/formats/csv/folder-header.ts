// Spark reads a folder's CSV files by position, so files that are added get the columns that it has.
import { FileError } from '../../../base/support/errors.ts';
import { show } from '../../../base/support/show.ts';
import type { Operator } from '../../operators/flow.ts';
import { textualReader } from '../text/text-reader.ts';
import type { CsvSaveOptions } from './options.ts';
import { tableOf } from './table.ts';

export type Header = readonly string[];

/** Gives the names in each file's first row, as the options of a save would have written them. */
export function readHeaders({ header = true, separator = ',' }: CsvSaveOptions): Operator {
  return textualReader('CSV', {}, (reader) => {
    const table = header ? tableOf(reader, { separator, skipLines: 0 }) : undefined;
    return [[table?.names ?? []]];
  });
}

export function withHeaderOf(names: Header, options: CsvSaveOptions): CsvSaveOptions {
  if (names.length === 0) return options;
  const { columns = names } = options;
  if (names.every((name, i) => name === columns[i])) return { ...options, columns };
  throw new FileError(
    `The folder's files have the columns ${show(names)}, and other tools read them by position. ` +
      'Start the columns option with the same, or save in another folder.',
  );
}
