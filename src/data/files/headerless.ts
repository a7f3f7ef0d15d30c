/*
 * Arrays that are saved as CSV with no `columns` have no header, and a reader that expected one
 * would lose the first row of each file. Nothing in such a file can say so, so its folder does:
 *
 *   1. A task that writes one also stages an empty file named `HEADERLESS`.
 *   2. The driver does not publish those. It writes a note into `_SUCCESS`, which is otherwise empty.
 *   3. `csvFile` refuses the parts beside that note, unless it is told whether there is a header.
 */
import { baseName, ObjectMissingError } from '../../base/store/object-store.ts';
import { MAX_S3_SOCKETS } from '../../base/store/s3/s3-sizes.ts';
import type { Address, Storage } from '../../base/store/storage.ts';
import { mapConcurrently } from '../../base/support/concurrency.ts';
import { FileError } from '../../base/support/errors.ts';
import type { InputFile } from '../../protocol/plan/driver-protocol.ts';
import { folderOf, isPlainPart, SUCCESS } from './output-names.ts';
import { displayPath } from './paths.ts';

export const HEADERLESS = '_HEADERLESS';
/** Its first line is its version. */
export const HEADERLESS_NOTE = Buffer.from('1\nThese CSV files have no header.\n');

/** Marks the files that were saved with no header. */
export async function withHeaderlessMarked(
  storage: Storage,
  files: readonly InputFile[],
): Promise<InputFile[]> {
  const isPart = ({ address }: InputFile): boolean => isPlainPart(baseName(address));
  const noted = new Set<Address>();
  const folders = new Set(files.filter(isPart).map(({ address }) => folderOf(address)));
  await mapConcurrently([...folders], MAX_S3_SOCKETS, async (folder) => {
    if (await hasNote(storage, folder)) noted.add(folder);
  });
  return files.map((file) =>
    isPart(file) && noted.has(folderOf(file.address)) ? { ...file, isHeaderless: true } : file,
  );
}

export function checkHaveHeaders(files: readonly InputFile[]): void {
  const file = files.find(({ isHeaderless }) => isHeaderless);
  if (!file) return;
  throw new FileError(
    `${displayPath(folderOf(file.address))} was saved from arrays, so its files have no header. ` +
      'Pass { header: false }, or the names of the columns as header. If the first array of each ' +
      'partition was one, pass { header: true }.',
  );
}

async function hasNote(storage: Storage, folder: Address): Promise<boolean> {
  const { store, key } = await storage.locate(`${folder}/${SUCCESS}`);
  if ((await store.stat(key))?.size !== HEADERLESS_NOTE.length) return false;
  try {
    return HEADERLESS_NOTE.equals(await store.get(key));
  } catch (error) {
    if (error instanceof ObjectMissingError) return false;
    throw error;
  }
}
