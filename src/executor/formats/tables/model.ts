/*
 * A lake table is Parquet files, and metadata that says which of them count and what they mean.
 * Delta and Iceberg spell that differently, and both are turned into the plain JSON below.
 *
 *   driver    list-inputs, delta/, iceberg/    read the metadata, and list the live files
 *   program   format                           cuts those into splits, as for any Parquet files
 *   task      skipping                         drops the files that statistics rule out
 *             conform                          shows a file's columns as the table's
 *             deletes                          finds the rows that are deleted
 *
 * The driver reads the metadata because the program may have no access to the store, and because
 * its answers are recorded: a job that is replayed sees the same version of the table.
 */
import type { InputFile } from '../../../protocol/plan/driver-protocol.ts';
import type { ParquetSplit } from '../parquet/folder-fields.ts';

export type ScalarType =
  | { readonly kind: 'boolean' | 'long' | 'float' | 'double' | 'string' | 'binary' }
  | { readonly kind: 'uuid' | 'date' | 'time' | 'variant' | 'null' }
  | { readonly kind: 'int'; readonly bits?: 8 | 16 }
  | { readonly kind: 'timestamp'; readonly unit: 'MICROS' | 'NANOS'; readonly isLocal?: boolean }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number };

export type TableType =
  | ScalarType
  | { readonly kind: 'struct'; readonly fields: readonly TableField[] }
  | { readonly kind: 'list'; readonly item: TableType }
  | { readonly kind: 'map'; readonly key: TableType; readonly value: TableType };

export interface TableField {
  readonly name: string;
  /** No other field of the table has it, and it outlasts a change of name. */
  readonly id: number;
  readonly type: TableType;
  /** What a file that is not read by ids may call it. Without these, such a file cannot be read. */
  readonly storedNames?: readonly string[];
  /** Its value in the files that were written before it was added. It is null otherwise. */
  readonly initial?: Literal;
}

/** A scalar as exact text, in the forms that literals.ts gives. */
export type Literal = string;

export interface TableSchema {
  readonly columns: readonly TableField[];
  /** Whether the files that have field ids are read by those. */
  readonly isReadById: boolean;
  /** Whether folders named `key=value` add fields, as they do to plain files. */
  readonly takesFolderFields?: boolean;
  /** The fields by which rows are deleted, by id, each within the structs above it. */
  readonly deleteKeys?: Readonly<Record<number, TableField>>;
}

/** A bound is a number, a time in milliseconds or a string, and `null` where it is not known. */
export type ColumnStatistics = readonly [
  min: number | string | null,
  max: number | string | null,
  nullCount: number | null,
];

export type Deletes =
  /** A deletion vector in a file. It starts at `offset` with its length, and ends at `size`. */
  | { readonly kind: 'vector'; readonly file: InputFile; readonly offset: number }
  | { readonly kind: 'inlineVector'; readonly base64: string }
  /** A Parquet file of positions, in which the data file goes by the name `dataPath`. */
  | { readonly kind: 'positions'; readonly file: InputFile; readonly dataPath: string }
  /** A Parquet file of keys. */
  | { readonly kind: 'equality'; readonly file: InputFile; readonly keyIds: readonly number[] };

/** What a table says of one of its files. */
export interface TableEntry {
  /** By field id: the value that all its rows have. */
  readonly partition: Readonly<Record<number, Literal | null>>;
  readonly deletes: readonly Deletes[];
  /** Deleted rows count too. */
  readonly rowCount?: number;
  /** By field id, for top-level columns. */
  readonly statistics: Readonly<Record<number, ColumnStatistics>>;
}

export interface TableFile extends InputFile {
  readonly entry: TableEntry;
  /** A list of files or splits leaves it out where it is that of the one before. */
  readonly schema?: TableSchema;
}

/** A part of a table's file, with all that a task needs to read it. */
export interface TableSplit extends TableFile, ParquetSplit {
  readonly schema: TableSchema;
}

/** A table at one version. */
export interface Snapshot {
  readonly schema: TableSchema;
  readonly files: readonly TableFile[];
}

/** pyiceberg rounds a partition's double to a float when it rewrites a manifest. */
export function mayBeRounded({ kind }: TableType): boolean {
  return kind === 'double';
}

export function isTableFile<File extends InputFile>(file: File): file is File & TableFile {
  return 'entry' in file;
}

/** The files that a task reads in order to read this one. */
export function filesReadFor(file: InputFile): InputFile[] {
  const deletes = isTableFile(file) ? file.entry.deletes : [];
  return [file, ...deletes.flatMap((one) => ('file' in one ? one.file : []))];
}
