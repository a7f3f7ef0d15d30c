// Checks on what a table's metadata says, and the errors for a table that cannot be read.
import type { Address } from '../../../base/store/storage.ts';
import { FileError, FlashoverError } from '../../../base/support/errors.ts';
import { displayPath } from '../../../data/files/paths.ts';

/** A parsed part of the metadata, of which nothing has been checked. */
export type Unchecked = Readonly<Record<string, unknown>>;

const MAX_SHOWN_LENGTH = 200;

/** Runs some work, and blames a file for any error but Flashover's own. */
export function blaming<T>(address: Address, what: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof FlashoverError) throw cause;
    const fault = (cause as Error).message.slice(0, MAX_SHOWN_LENGTH).replace(/\.$/, '');
    throw new FileError(
      `${displayPath(address)} is damaged, or is not ${what}: ${fault}. ` +
        'Restore it, or read a version of the table from before it was written.',
      { cause },
    );
  }
}

export function unsupported(table: Address, feature: string): FileError {
  return new FileError(
    `The table ${displayPath(table)} uses ${feature.slice(0, MAX_SHOWN_LENGTH)}, which Flashover ` +
      'cannot read. Write a copy of the table without that.',
  );
}

export function textIn(parent: Unchecked, name: string): string {
  const value = parent[name];
  return typeof value === 'string' ? value : lacks(name);
}

export function countIn(parent: Unchecked, name: string, least = 0): number {
  const count = countOrNothing(parent[name]);
  return count !== undefined && count >= least ? count : lacks(name);
}

export function countOrNothing(value: unknown): number | undefined {
  const count = typeof value === 'bigint' ? Number(value) : value;
  return Number.isSafeInteger(count) && (count as number) >= 0 ? (count as number) : undefined;
}

export function listIn<Item = Unchecked>(parent: Unchecked, name: string): readonly Item[] {
  const value = parent[name];
  return Array.isArray(value) ? (value as Item[]) : lacks(name);
}

/** A JSON object, or a map or a struct of a Parquet file. One that is absent is empty. */
export function objectOf(value: unknown): Unchecked {
  if (value instanceof Map) return Object.fromEntries(value) as Unchecked;
  return typeof value === 'object' && value !== null ? (value as Unchecked) : {};
}

/** The value under a key that a table has chosen, which may be one such as `constructor`. */
export function ownValue(parent: Unchecked, name: string): unknown {
  return Object.hasOwn(parent, name) ? parent[name] : undefined;
}

function lacks(name: string): never {
  throw new Error(`its ${name} is missing or wrong`);
}
