// The values in an `add` action: its file's partition and statistics.
import { show } from '../../../../base/support/show.ts';
import { floorDivide, NANOS_IN } from '../../parquet/values/instants.ts';
import { countOrNothing, objectOf, ownValue, type Unchecked } from '../faults.ts';
import { parseLiteral } from '../literals.ts';
import type { Literal, TableEntry, TableField, TableType } from '../model.ts';
import { statisticsOf } from '../statistics.ts';

/** delta-rs spells each byte of a binary value out, where Spark takes the bytes for UTF-8. */
const SPELLED_BYTES = /^(\\u00[\da-f]{2})+$/i;

export function partitionOf(add: Unchecked, keys: readonly TableField[]): TableEntry['partition'] {
  const values = objectOf(add.partitionValues);
  return Object.fromEntries(
    keys.map((key) => [key.id, partitionValue(valueFor(key, values), key)]),
  );
}

export function statisticsIn(
  add: Unchecked,
  columns: readonly TableField[],
): Pick<TableEntry, 'rowCount' | 'statistics'> {
  const all = objectOf(
    typeof add.stats === 'string' ? parsedOrNothing(add.stats) : add.stats_parsed,
  );
  const [mins, maxes, nullCounts] = [all.minValues, all.maxValues, all.nullCount].map(objectOf);
  const known = columns.flatMap((column) => {
    const [min, max] = [mins!, maxes!].map((bounds) =>
      boundOf(valueFor(column, bounds), column.type),
    );
    const found = statisticsOf(
      column.type,
      min,
      max,
      countOrNothing(valueFor(column, nullCounts!)),
    );
    return found ? [[column.id, found] as const] : [];
  });
  return { rowCount: countOrNothing(all.numRecords), statistics: Object.fromEntries(known) };
}

function valueFor({ storedNames }: TableField, values: Unchecked): unknown {
  return ownValue(values, storedNames![0]!);
}

function partitionValue(text: unknown, { name, type }: TableField): Literal | null {
  // The protocol takes an empty value for null, whatever the type is.
  if (text === undefined || text === null || text === '') return null;
  const literal = typeof text === 'string' ? literalOf(text, type) : undefined;
  if (literal !== undefined) return literal;
  throw new Error(`it gives the partition column ${name} the value ${show(text)}`);
}

function literalOf(text: string, type: TableType): Literal | undefined {
  if (type.kind !== 'binary') return parseLiteral(text, type);
  return SPELLED_BYTES.test(text) ? text.replace(/\\u00/gi, '') : Buffer.from(text).toString('hex');
}

function boundOf(value: unknown, type: TableType): unknown {
  if (type.kind === 'string' || value === null || value === '') return value;
  if (type.kind !== 'date' && type.kind !== 'timestamp') return Number(value);
  const nanos = typeof value === 'string' && parseLiteral(value, type);
  return nanos ? Number(floorDivide(BigInt(nanos), NANOS_IN.MILLIS)) : undefined;
}

/** Some writers put a bare NaN among their statistics. A file can be read without any. */
function parsedOrNothing(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
