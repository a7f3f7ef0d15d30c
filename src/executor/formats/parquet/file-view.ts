import type { ParquetSplit } from './folder-fields.ts';
import type { Footer } from './metadata/footer.ts';
import { columnsOf, type Field, type Leaf } from './metadata/schema.ts';
import { withNullsAt, type MergedSplit } from './merged-columns.ts';
import type { DeletedRows } from './rows/deleted-rows.ts';
import type { Converter } from './values/converter.ts';

/** How the program sees a file's rows: as the file has them, or as the table that it belongs to. */
export interface FileView {
  readonly columnsOf: (footer: Footer) => ReadonlyMap<string, Field>;
  /** Replaces the converter of a leaf of those columns. */
  readonly adapt?: (leaf: Leaf, converter: Converter) => Converter;
  readonly markDeleted?: (rows: DeletedRows) => void;
}

/** A column of the file wins over a folder of the same name, and that over another file's column. */
export function plainView({
  fields,
  unsharedPaths,
}: Partial<ParquetSplit & MergedSplit>): FileView {
  return {
    columnsOf(footer) {
      const columns = withConstants(columnsOf(footer.schema), fields);
      return unsharedPaths ? withNullsAt(unsharedPaths, columns) : columns;
    },
  };
}

/** Adds the fields of folders, except where a column has the same name. */
export function withConstants(
  columns: ReadonlyMap<string, Field>,
  fields: ParquetSplit['fields'] = [],
): ReadonlyMap<string, Field> {
  const all = new Map(columns);
  for (const [name, value] of new Map(fields)) {
    if (!all.has(name)) all.set(name, { kind: 'constant', value });
  }
  return all;
}
