// The names in an output folder. Readers skip those that start with an underscore.
import type { Address } from '../../base/store/storage.ts';
import { sha256 } from '../../base/support/digest.ts';

export const STAGING = '_temporary';
export const PUBLISHING = '_PUBLISHING';
export const SUCCESS = '_SUCCESS';

/** A part in the output folder itself, whose name says at most how it is compressed. */
const PLAIN_PART = /^part-\d+(\.gz|\.zst)?$/;

export function partName(partition: number): string {
  return `part-${String(partition).padStart(5, '0')}`;
}

export function isPartName(name: string): boolean {
  return /^part-\d{5}/.test(name);
}

export function isPlainPart(name: string): boolean {
  return PLAIN_PART.test(name);
}

/**
 * Where an attempt writes a file, whose name is relative to the folder. Any but a plain name is
 * hashed. So one listing finds all staged files, their keys stay short, and other tools' recursive
 * globs for `.parquet` or `.csv` do not match them.
 */
export function stagedAddress(folder: Address, attemptId: string, name: string): Address {
  const staged = isPlainPart(name) ? name : sha256(name).slice(0, 32);
  return `${folder}/${STAGING}/${attemptId}.${staged}`;
}

/** The folder that a relative name is in. The output folder itself is `''`. */
export function folderOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf('/')));
}

/** The key or address of a relative name, which may be `''`. */
export function within(folder: string, name: string): string {
  return name === '' ? folder : `${folder}/${name}`;
}
