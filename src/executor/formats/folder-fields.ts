// Hive and Spark leave some columns out of the files, and put them in folder names: `year=2026`.
import { unescape } from 'node:querystring';
import type { Address } from '../../base/store/storage.ts';
import { hasWildcard, unescapeGlob } from '../../data/files/glob.ts';
import type { ListedFile } from '../../data/files/listing.ts';
import type { FilePartition, FileSplit } from '../../data/files/splits.ts';
import { FLAG, isPlainObject, type Rules } from './options.ts';

export type FolderField<Value> = readonly [name: string, value: Value | null];

/** How the readers of rows treat folders named `key=value`. */
export interface FolderFieldOptions {
  /**
   * Whether the folders named `key=value` below the path add their fields to each record.
   * @default true if such folders are entered unasked; false if a glob or `recursive` reaches every file
   * @example
   * sc.csvFile('sales/day=2026-*', { folderFields: true });
   */
  readonly folderFields?: boolean;
}

export const FOLDER_FIELD_RULES: Rules<FolderFieldOptions> = { folderFields: FLAG };

const AS_ASSIGNED = { writable: true, enumerable: true, configurable: true };
const NULL = '__HIVE_DEFAULT_PARTITION__';

/**
 * Whether a reader of CSV or JSON adds the fields. Programs that reach every file with a glob or
 * `recursive` rely on getting the files' own fields and no others, so they must ask.
 */
export function wantsFolderFields(
  partitions: readonly FilePartition[],
  { folderFields }: FolderFieldOptions,
): boolean {
  return folderFields ?? partitions.flat().some((split: ListedFile) => split.isNested === true);
}

/** Gives each split the fields in its folders' names, as text. */
export function withFolderTexts<Split extends FileSplit>(
  partitions: readonly FilePartition<Split>[],
  patterns: readonly Address[],
): FilePartition<Split & { fields: FolderField<string>[] }>[] {
  const roots = patterns.map(fixedStart).sort((a, b) => a.length - b.length);
  const fieldsOf = (address: Address): FolderField<string>[] => {
    const root = roots.find((start) => address.startsWith(start)) ?? address;
    return [...address.slice(root.length).matchAll(/([^/=]+)=([^/]*)\//g)].map(([, name, text]) => [
      unescape(name!),
      text === NULL ? null : unescape(text!),
    ]);
  };
  return partitions.map((partition) =>
    partition.map((split) => ({ ...split, fields: fieldsOf(split.address) })),
  );
}

/**
 * Gives each split the fields in its folders' names. A field is numeric only if its value is a
 * plainly written number in every folder.
 */
export function withFolderFields(
  partitions: readonly FilePartition[],
  patterns: readonly Address[],
): FilePartition<FileSplit & { fields: FolderField<string | number>[] }>[] {
  const withTexts = withFolderTexts(partitions, patterns);
  const textual = new Set(
    withTexts
      .flat()
      .flatMap(({ fields }) => fields)
      .filter(([, text]) => text !== null && !isNumber(text))
      .map(([name]) => name),
  );
  return withTexts.map((partition) =>
    partition.map((split) => ({
      ...split,
      fields: split.fields.map(([name, text]) => [
        name,
        text === null || textual.has(name) ? text : Number(text),
      ]),
    })),
  );
}

/** Adds the fields to each record that is an object, unless it has its own of that name. */
export function addFolderFields(
  records: unknown[],
  fields: readonly FolderField<unknown>[],
): unknown[] {
  // Of two folders with one key, the inner counts.
  for (const [name, value] of new Map(fields)) {
    for (const record of records) {
      if (!isPlainObject(record) || Object.hasOwn(record, name)) continue;
      // A program may change one record's Date.
      const own = value instanceof Date ? new Date(value) : value;
      if (name !== '__proto__') record[name] = own;
      else Object.defineProperty(record, name, { value: own, ...AS_ASSIGNED });
    }
  }
  return records;
}

function isNumber(text: string): boolean {
  return /^-?\d{1,15}(\.\d+)?$/.test(text) && String(Number(text)) === text.replace(/\.0$/, '');
}

/** The folders of a pattern that stand before its first wildcard. */
function fixedStart(pattern: Address): string {
  const segments = pattern.replace(/\/+$/, '').split('/');
  const wild = segments.findIndex(hasWildcard);
  return `${unescapeGlob(segments.slice(0, wild < 0 ? undefined : wild).join('/'))}/`;
}
