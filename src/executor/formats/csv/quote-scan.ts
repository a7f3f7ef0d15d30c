/*
 * Whether a line starts inside quotes depends on all that comes before it. So a first job finds how
 * each split would end, both if it began inside quotes and if not, and the answers are chained.
 *
 * One ordinary quoted field brings the two cases together: after `,"a"` a reader is outside quotes,
 * whichever way it began. So the tail of a split is tried first, and if both cases end alike there,
 * the rest of the split cannot matter and is not fetched.
 */
import { isSideFile } from '../file-kinds.ts';
import { fileReader } from '../file-reader.ts';
import type { FolderField } from '../folder-fields.ts';
import type { FilePartition, FileSplit } from '../../../data/files/splits.ts';
import type { Operator } from '../../operators/flow.ts';
import { loadForText, TextReader } from '../text/text-reader.ts';
import type { CsvFileOptions } from './options.ts';
import { endsInQuotes, type Dialect } from './syntax.ts';
import { MAX_TOP_BYTES, tableOf } from './table.ts';

export interface CsvSplit extends FileSplit {
  readonly startsInQuotes?: boolean;
  readonly fields?: readonly FolderField<string>[];
}

/** Whether a split ends inside quotes. */
export type Endings = readonly [ifBegunOutside: boolean, ifBegunInside: boolean];

const TAIL_BYTES = 128 * 1024;

export function scanQuotes(options: CsvFileOptions): Operator {
  return fileReader({
    name: 'CSV',
    // Every split must get an answer, even one of a file that is not read.
    takes: 'anything',
    load: (split) => loadForText(split, options),
    *read(file, split) {
      const reader = isSideFile(file) ? undefined : new TextReader(file, options);
      const dialect = reader?.canSplit && tableOf(reader, options)?.dialect;
      if (!dialect) {
        yield [[false, false] satisfies Endings];
        return;
      }
      const tailStart = Math.max(split.start, split.end - TAIL_BYTES);
      const tail = endingsOf(reader.pieces({ start: tailStart, end: split.end }), dialect);
      const isSettled = tail[0] === tail[1] || tailStart === split.start;
      yield [isSettled ? tail : endingsOf(reader.pieces(split), dialect)];
    },
  });
}

function endingsOf(pieces: Iterable<string>, dialect: Dialect): Endings {
  let [outside, inside] = [false, true];
  for (const text of pieces) {
    const agree = outside === inside;
    outside = endsInQuotes(text, outside, dialect);
    inside = agree ? outside : endsInQuotes(text, inside, dialect);
  }
  return [outside, inside];
}

/**
 * Marks the splits that start inside quotes. A file whose splits all start near its top is not
 * scanned, since each of those reads from the top itself.
 */
export async function withQuoteStates(
  partitions: readonly FilePartition[],
  scan: (splits: readonly FileSplit[]) => Promise<readonly Endings[]>,
): Promise<FilePartition<CsvSplit>[]> {
  const splits = partitions.flat();
  const large = new Set(
    splits.filter(({ start }) => start > MAX_TOP_BYTES).map(({ address }) => address),
  );
  const scanned = splits.filter(({ address, end, size }) => large.has(address) && end < size);
  const endings =
    scanned.length > 0 ? await scan(scanned.map((split) => ({ ...split, withPath: false }))) : [];
  const endingsBySplit = new Map(scanned.map((split, i) => [split, endings[i]]));
  let inQuotes = false;
  return partitions.map((partition) =>
    partition.map((split) => {
      const startsInQuotes = inQuotes;
      inQuotes = endingsBySplit.get(split)?.[Number(inQuotes)] ?? false;
      return startsInQuotes ? { ...split, startsInQuotes } : split;
    }),
  );
}
