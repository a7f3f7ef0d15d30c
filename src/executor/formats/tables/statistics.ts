// Both formats' statistics are approximate at the edges, so bounds are loosened until they are sure.
import type { ColumnStatistics, TableField, TableType } from './model.ts';

/** Every job carries its files' statistics, so a table with very many keeps those of fewer columns. */
const MAX_STATISTICS = 500_000;
/** Writers cut strings after this many UTF-16 units or more, and may change the last one. */
const SURE_UNITS = 30;
/** Before this, Spark may have written a file in one calendar and its statistics in another. */
const SURE_TIMES_FROM = Date.UTC(1900, 0, 2);
/** A long or a decimal may have been rounded on its way to a double. */
const ROUNDING = 1e-12;

const ORDERED = /^(boolean|int|long|float|double|decimal|string|date|timestamp)$/;

/** The columns whose statistics are worth sending with each of this many files. */
export function columnsToSummarize(
  columns: readonly TableField[],
  fileCount: number,
): TableField[] {
  const ordered = columns.filter(({ type }) => ORDERED.test(type.kind));
  return ordered.slice(0, Math.floor(MAX_STATISTICS / Math.max(1, fileCount)));
}

/**
 * A bound is a number, a time in milliseconds or a string. Of the upper bound of strings only the
 * start is kept, so it holds for that many characters of a value.
 */
export function statisticsOf(
  { kind }: TableType,
  min: unknown,
  max: unknown,
  nullCount: number | undefined,
): ColumnStatistics | undefined {
  const loosen = (bound: unknown, outwards: 1 | -1): number | string | null => {
    if (kind === 'string') return typeof bound === 'string' ? sureStart(bound) : null;
    if (typeof bound !== 'number') return null;
    const loose = looseNumber(kind, bound, outwards);
    return Number.isFinite(loose) ? loose : null;
  };
  const statistics = [loosen(min, -1), loosen(max, 1), nullCount ?? null] as const;
  return statistics.some((part) => part !== null) ? statistics : undefined;
}

/** A cut may have fallen within a character, which a writer then replaces with one of these. */
function sureStart(bound: string): string {
  return bound
    .slice(0, SURE_UNITS)
    .toWellFormed()
    .replace(/\ufffd.*/s, '');
}

function looseNumber(kind: TableType['kind'], bound: number, outwards: 1 | -1): number {
  switch (kind) {
    case 'float':
    case 'double':
      // A float is printed with few digits, and its column may have become one of doubles since.
      return (outwards > 0 ? Math.max : Math.min)(bound, Math.fround(bound));
    case 'date':
      return bound >= SURE_TIMES_FROM ? bound : NaN;
    case 'timestamp':
      // Delta cuts or rounds its bounds to milliseconds.
      return bound >= SURE_TIMES_FROM ? bound + outwards : NaN;
    default: {
      const isExact = kind !== 'decimal' && Number.isSafeInteger(bound);
      return isExact ? bound : bound + outwards * Math.abs(bound) * ROUNDING;
    }
  }
}
