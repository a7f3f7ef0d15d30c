/*
 * The stored form of a publication. Its first line is its version.
 *
 *   1   A line for each file, with its attempt and its name. They replace all that is in the folder.
 *   2   JSON: any publication, or a flag that only keeps readers out.
 *
 * Version 1 is written wherever it is enough, so that an earlier release can complete the save too.
 */
import { ObjectMissingError } from '../../base/store/object-store.ts';
import { asBuffer } from '../../base/store/payload.ts';
import type { Location } from '../../base/store/storage.ts';
import { FileError } from '../../base/support/errors.ts';
import { isPlainPart } from './output-names.ts';
import { displayPath } from './paths.ts';

/** Here and below, names are relative to the output folder. */
export interface StagedFile {
  readonly attemptId: string;
  readonly name: string;
}

export interface PlacedFile extends StagedFile {
  /** The name that it is published under. */
  readonly target: string;
}

/** All that is needed to complete a save. */
export interface Publication {
  readonly files: readonly PlacedFile[];
  /** The old files that go. */
  readonly replaced: 'all' | readonly string[];
  /** Whether its files are to be the only ones in their `key=value` folders. */
  readonly replacesPartitions?: boolean;
  /** Whether `_SUCCESS` is to say that the files have no header. */
  readonly isHeaderless?: boolean;
}

/** Says that a save is changing this folder. Its publication is in the folder so many levels up. */
export interface Flag {
  readonly levelsUp: number;
}

export type Marker = Publication | Flag;

const FILE_LINE = /^(\w+) (part-\d{5}[\w.-]*)$/;

export function encodeMarker(marker: Marker): Buffer {
  const isPlain = ({ name, target }: PlacedFile): boolean => name === target && isPlainPart(name);
  const lines =
    'files' in marker &&
    marker.replaced === 'all' &&
    !marker.isHeaderless &&
    marker.files.every(isPlain)
      ? ['1', ...marker.files.map(({ attemptId, name }) => `${attemptId} ${name}`)]
      : ['2', JSON.stringify(marker)];
  return Buffer.from(lines.join('\n'));
}

/** Gives nothing if there is no such object. */
export async function readMarker(
  { store, root, key }: Location,
  name: string,
): Promise<Marker | undefined> {
  let bytes;
  try {
    bytes = await store.get(`${key}/${name}`);
  } catch (error) {
    if (error instanceof ObjectMissingError) return undefined;
    throw error;
  }
  const marker = decodeMarker(asBuffer(bytes).toString());
  if (marker) return marker;
  throw new FileError(
    `${displayPath(`${root}${key}/${name}`)} is damaged or comes from a later version of ` +
      'flashover. Remove its folder or choose another.',
  );
}

export function decodeMarker(text: string): Marker | undefined {
  const [version, ...lines] = text.split('\n');
  const marker = version === '1' ? fromLines(lines) : version === '2' && fromJson(lines.join(''));
  return isFlag(marker) || isPublication(marker) ? marker : undefined;
}

function fromLines(lines: readonly string[]): unknown {
  const files = lines.map((line) => {
    const [, attemptId, name] = FILE_LINE.exec(line) ?? [];
    return { attemptId, name, target: name };
  });
  return { files, replaced: 'all' };
}

function fromJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function isFlag(value: unknown): value is Flag {
  const { levelsUp = -1, ...rest } = Object(value) as Partial<Flag>;
  return Number.isInteger(levelsUp) && levelsUp >= 0 && Object.keys(rest).length === 0;
}

function isPublication(value: unknown): value is Publication {
  const { files, replaced } = Object(value) as Record<string, unknown>;
  const isFile = (file: unknown): boolean => {
    const { attemptId, name, target } = Object(file) as Record<string, unknown>;
    return [attemptId, name, target].every(staysInside);
  };
  const areOldFiles = Array.isArray(replaced) && replaced.every(staysInside);
  return Array.isArray(files) && files.every(isFile) && (replaced === 'all' || areOldFiles);
}

/** Whoever completes a save moves and removes what its marker names, so no name may lead outside. */
function staysInside(name: unknown): boolean {
  return typeof name === 'string' && name.split(/[/\\]/).every((part) => !/^\.{0,2}$/.test(part));
}
