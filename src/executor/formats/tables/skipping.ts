// A file that a table's statistics rule out is never opened. It keeps its place in its partition,
// so the numbers and the order of partitions are those of a job with no filter.
import { displayPath } from '../../../data/files/paths.ts';
import type { Bounds } from '../parquet/filter/bounds.ts';
import { mayPass, type ColumnFacts } from '../parquet/filter/file-facts.ts';
import type { ParquetFileOptions } from '../parquet/options.ts';
import type { ValueKind } from '../parquet/values/converter.ts';
import type { Predicate } from '../pushdown.ts';
import { valueOf } from './literals.ts';
import { mayBeRounded, type ColumnStatistics, type TableSplit, type TableType } from './model.ts';

/** No byte of UTF-8 is this high, so it extends a start to every string that has that start. */
const ANY_ENDING = '\xff';

export function canSkip(
  { address, entry, schema, fields }: TableSplit,
  predicate: Predicate,
  options: ParquetFileOptions,
): boolean {
  const fieldNamed = (name: string) => schema.columns.find((column) => column.name === name);
  const ofFolders = new Map(fields);
  // A wrong name among the options' columns is an error, which opening the file raises.
  if (options.columns?.some((name) => !fieldNamed(name) && !ofFolders.has(name))) return false;

  return !mayPass(predicate, (name): ColumnFacts | undefined => {
    if (options.columns?.includes(name) === false) return undefined;
    const field = fieldNamed(name);
    if (!field) return ofFolders.has(name) ? { value: ofFolders.get(name) } : undefined;
    const literal = entry.partition[field.id];
    if (literal !== undefined && !mayBeRounded(field.type)) {
      return { value: valueOf(literal, field.type, { path: displayPath(address), name, options }) };
    }
    const kind = kindOf(field.type, options);
    const statistics = entry.statistics[field.id];
    if (!statistics) return { kind };
    const [, , nullCount] = statistics;
    const summary = {
      mayHaveNulls: nullCount !== 0,
      mayHaveValues: nullCount !== entry.rowCount,
      bounds: boundsOf(statistics, field.type, kind),
    };
    return { kind, summary };
  });
}

function kindOf({ kind }: TableType, { bigint, dates, decimals }: ParquetFileOptions): ValueKind {
  switch (kind) {
    case 'boolean':
    case 'string':
      return kind;
    case 'int':
    case 'float':
    case 'double':
    case 'time':
      return 'number';
    case 'long':
      return bigint ? 'primitive' : 'number';
    case 'decimal':
      return decimals === 'string' ? 'primitive' : 'number';
    case 'date':
    case 'timestamp':
      return dates === 'string' ? 'primitive' : 'date';
    default:
      return kind === 'uuid' ? 'primitive' : 'opaque';
  }
}

function boundsOf(
  [min, max]: ColumnStatistics,
  type: TableType,
  kind: ValueKind,
): Bounds | undefined {
  if (typeof min === 'string' && typeof max === 'string') {
    const asBytes = (text: string): string => Buffer.from(text).toString('latin1');
    const bounds = { kind: 'string', min: asBytes(min), max: asBytes(max) + ANY_ENDING } as const;
    return bounds.min <= bounds.max ? bounds : undefined;
  }
  if (typeof min !== 'number' || typeof max !== 'number' || min > max) return undefined;
  const mayHaveNaN = type.kind === 'float' || type.kind === 'double';
  if (kind !== 'primitive')
    return { kind: kind === 'boolean' ? kind : 'number', min, max, mayHaveNaN };
  return type.kind === 'long' ? { kind: 'bigint', min, max, mayHaveNaN } : undefined;
}
