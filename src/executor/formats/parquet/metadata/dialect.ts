// Some writers mean more by a stored value than its type says. Their footers tell who they are.
import type { FileMetaData } from 'hyparquet';

export interface Dialect {
  /** DuckDB means infinity by the greatest nanosecond, where pandas means a day in 2262. */
  readonly hasInfiniteNanos: boolean;
  /** Old versions of parquet-mr left the header of a dictionary out of its chunk's length. */
  readonly hasShortChunks: boolean;
  /** Spark 4.0 marks a variant only in its own copy of the schema. */
  readonly hasUnmarkedVariants: boolean;
  /** The time zone in which Spark wrote dates and 64-bit timestamps, if it used its old calendar. */
  readonly julianZone: string | undefined;
  /** The same for 96-bit timestamps, which have a setting of their own. */
  readonly julianZoneOfInt96: string | undefined;
}

/** Before 1.2.9, and the first versions do not give their number. */
const MEASURES_SHORT = /^parquet-mr\s*($|version (0\.|1\.[01]\.|1\.2\.[0-8]\b))/;
const HAS_VARIANT = /[tT]ype":"variant"/;

export function dialectOf(footer: FileMetaData): Dialect {
  const { created_by: writer = '', key_value_metadata: pairs = [] } = footer;
  const notes = new Map(pairs.map(({ key, value }) => [key, value]));
  const zoneIf = (key: string): string | undefined =>
    notes.has(key) ? (notes.get('org.apache.spark.timeZone') ?? 'an unknown zone') : undefined;
  return {
    hasInfiniteNanos: writer.startsWith('DuckDB'),
    hasShortChunks: MEASURES_SHORT.test(writer),
    hasUnmarkedVariants: HAS_VARIANT.test(
      notes.get('org.apache.spark.sql.parquet.row.metadata') ?? '',
    ),
    julianZone: zoneIf('org.apache.spark.legacyDateTime'),
    julianZoneOfInt96: zoneIf('org.apache.spark.legacyINT96'),
  };
}
