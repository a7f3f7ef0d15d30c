import { FileError } from '../../../base/support/errors.ts';
import { show } from '../../../base/support/show.ts';
import { cellReader, untypedReader, type CellReader } from './cells.ts';
import type { CsvFileOptions, CsvSchema } from './options.ts';
import type { Table } from './table.ts';

export interface Column {
  /** The field that it becomes. For an unnamed column that is `_c<position>`. */
  readonly key: string;
  readonly isNamed: boolean;
  /** Its type in the schema. A column with none stays text, and has a reader only for `nulls`. */
  readonly type: CsvSchema[string] | undefined;
  readonly read: CellReader | undefined;
}

/** Matches a file's header with the schema, which may also name the fields of its folders. */
export function columnsOf(
  path: string,
  { dialect, names }: Table,
  options: CsvFileOptions,
  folderNames: readonly string[] = [],
): Column[] {
  const schema = new Map(Object.entries(options.schema ?? {}));
  const keys = keysOf(names, [...schema.keys()]);
  const known = [...keys, ...keysOf(folderNames, [...schema.keys()])];
  const missing = [...schema.keys()].find((name) => !known.includes(name));
  if (missing !== undefined) {
    throw new FileError(
      `${path} has no column ${show(missing)}. Its columns are ${show(known)}. ` +
        'Correct the schema, or the header, separator or skipLines option.',
    );
  }
  return keys.map((key, i) => {
    const type = schema.get(key);
    const read = type
      ? cellReader(key, type, { ...options, separator: dialect.separator })
      : untypedReader(options);
    return { key, isNamed: names[i] !== '', type, read };
  });
}

/** As in Spark, the schema may spell a name in another case. */
export function keysOf(names: readonly string[], declared: readonly string[]): string[] {
  const keys = names.map((name, i) => name || `_c${i}`);
  for (const wanted of declared.filter((name) => !keys.includes(name))) {
    const alike = keys.filter((key) => key.toLowerCase() === wanted.toLowerCase());
    if (alike.length === 1) keys[keys.indexOf(alike[0]!)] = wanted;
  }
  return keys;
}
