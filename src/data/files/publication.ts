/*
 * Publishing a save.
 *
 * A save must not let readers take half of its files for the whole, and a job that fails must leave
 * the old files alone. Renaming a finished folder would achieve that, but S3 has no rename: files
 * must be moved one by one, and the driver may die in between. So a marker file acts as both a lock
 * against readers and a redo log.
 *
 *   phase      what happens in the output folder                      if it stops here
 *   claim      `_temporary/started` is written                        the old files are intact
 *   stage      each attempt writes `_temporary/<attempt>.<name>`      the old files are intact
 *   commit     `_PUBLISHING` is written, listing the chosen files     the save can be completed
 *   replace    `_SUCCESS` and the old files go, the chosen ones       the save can be completed
 *              move in, and `_temporary` goes
 *   finish     `_SUCCESS` is written, then `_PUBLISHING` is removed
 *
 * `OutputFolder` claims the folder, and this file does the last three phases. On AWS,
 * `scheduler/job-output.ts` also journals the phases, so that the job's next driver resumes the
 * save.
 *
 * A save that keeps old files may share its folder with others (`shared-folder.ts`). It commits by
 * writing its list to `_temporary/publishing-<claim>`, where it is said to be pending, and its
 * `_PUBLISHING` is only a flag. That list names the old files that go, and the new files' names are
 * unique. So such lists can be carried out in any order, by anyone, and by several at once. One that
 * has been carried out stays as a receipt, `published-<claim>`, until no save is under way.
 *
 * Invariants:
 * - Only one attempt of each partition is listed, so retries and backups leave no duplicates.
 * - Our readers refuse a folder that has a `_PUBLISHING` (`listing.ts`). Each `key=value` folder
 *   that gets files has one too while anything changes, for those who read only part of the output.
 *   Other tools must check `_SUCCESS`.
 * - Everything after the commit is idempotent and needs only the list, so the next save to the same
 *   path completes an interrupted one before it does anything else.
 */
import type { Move } from '../../protocol/plan/task.ts';
import { baseName, ObjectMissingError, type ObjectStore } from '../../base/store/object-store.ts';
import { MAX_S3_SOCKETS } from '../../base/store/s3/s3-sizes.ts';
import type { Address, Location } from '../../base/store/storage.ts';
import { mapConcurrently } from '../../base/support/concurrency.ts';
import { FileError } from '../../base/support/errors.ts';
import { HEADERLESS_NOTE } from './headerless.ts';
import { encodeMarker, readMarker } from './marker.ts';
import type { PlacedFile, Publication, StagedFile } from './marker.ts';
import { folderOf, PUBLISHING, stagedAddress, STAGING, SUCCESS, within } from './output-names.ts';
import { displayPath } from './paths.ts';

export type { StagedFile };

/**
 * Has other workers make the moves, if that pays, and returns whether it tried. The caller makes
 * any that remain.
 */
export type MoveHelper = (moves: readonly Move[]) => Promise<boolean>;

/** These start the names of lists in the staging folder. */
export const PENDING = 'publishing-';
export const RECEIPT = 'published-';

/**
 * Writes the list under this name. This is the commit point, after which the save is completed and
 * never rolled back.
 */
export async function commit(
  folder: Location,
  publication: Publication,
  name: string,
): Promise<void> {
  const { store, root, key } = folder;
  if ((await stillStaged(folder, publication.files)).length < publication.files.length) {
    throw new FileError(
      `Files that were staged in ${displayPath(root + key)} have gone, so nothing was published. ` +
        'Make sure that no other job saves there, and save again.',
    );
  }
  await store.put(`${key}/${name}`, encodeMarker(publication));
}

/** Does all that follows the commit. It is idempotent, so it can be run again after a crash. */
export async function carryOut(
  folder: Location,
  { files, replaced, isHeaderless }: Publication,
  helper?: MoveHelper,
): Promise<void> {
  const { store, key } = folder;
  const targets = files.map(({ target }) => target);
  const partitions = [...new Set(targets.map(folderOf))].filter((name) => name !== '');
  const flags = partitions.map((name) => `${name}/${PUBLISHING}`);
  const raise = (flag: string): Promise<void> =>
    store.put(`${key}/${flag}`, encodeMarker({ levelsUp: flag.split('/').length - 1 }));
  const remove = (name: string): Promise<void> => store.remove(`${key}/${name}`);

  if (replaced !== 'all') await raise(PUBLISHING);
  await mapConcurrently(flags, MAX_S3_SOCKETS, raise);
  await remove(SUCCESS);
  if (replaced === 'all') await removeAllBut(folder, [PUBLISHING, ...flags, ...targets]);
  else await mapConcurrently(replaced, MAX_S3_SOCKETS, remove);
  await moveIn(folder, files, helper);
  if (replaced === 'all') await store.removeFolder(`${key}/${STAGING}`);
  await mapConcurrently(flags, MAX_S3_SOCKETS, remove);
  await store.put(`${key}/${SUCCESS}`, isHeaderless ? HEADERLESS_NOTE : new Uint8Array());
  await remove(PUBLISHING);
}

/** Completes the save that has marked a folder, if one has, and returns the publications. */
export async function completeMarked(
  folder: Location,
  helper?: MoveHelper,
): Promise<Publication[]> {
  const marker = await readMarker(folder, PUBLISHING);
  if (!marker) return [];
  if ('files' in marker) {
    await carryOut(folder, marker, helper);
    return [marker];
  }
  if (marker.levelsUp > 0) {
    const key = folder.key.split('/').slice(0, -marker.levelsUp).join('/');
    await completeMarked({ ...folder, key });
  }
  const completed = await completePending(folder, helper);
  await lowerStrayFlags(folder);
  return completed;
}

/**
 * A driver may die after raising the flags of a list that another has just completed. Then nothing
 * is pending, and only the receipt says where those flags are.
 */
export async function lowerStrayFlags(folder: Location): Promise<void> {
  for (const [, publication] of await listsIn(folder, RECEIPT)) await carryOut(folder, publication);
  await folder.store.remove(`${folder.key}/${PUBLISHING}`);
  await completePending(folder);
}

/**
 * Carries out the pending publications, whether their drivers are alive or not, and returns them.
 * Each lowers flags that another may need, so this goes on until there is none.
 */
export async function completePending(
  folder: Location,
  helper?: MoveHelper,
): Promise<Publication[]> {
  const { store, key } = folder;
  const completed: Publication[] = [];
  for (let pending; (pending = await listsIn(folder, PENDING)).size > 0;) {
    for (const [name, publication] of pending) {
      await carryOut(folder, publication, helper);
      await store.put(`${key}/${name.replace(PENDING, RECEIPT)}`, encodeMarker(publication));
      await store.remove(`${key}/${name}`);
      completed.push(publication);
    }
  }
  return completed;
}

/** The files of the saves to a folder that are committed, but not yet complete. */
export async function markedFiles(folder: Location): Promise<StagedFile[]> {
  const marker = await readMarker(folder, PUBLISHING);
  const publications =
    marker && 'files' in marker ? [marker] : (await listsIn(folder, PENDING)).values();
  return [...publications].flatMap(({ files }) =>
    files.map(({ attemptId, name }) => ({ attemptId, name })),
  );
}

export async function stillStaged<File extends StagedFile>(
  { store, key }: Location,
  files: readonly File[],
): Promise<File[]> {
  const staged = new Set((await store.list(`${key}/${STAGING}`))?.objects.map(({ key }) => key));
  return files.filter(({ attemptId, name }) => staged.has(stagedAddress(key, attemptId, name)));
}

/** The lists in the staging folder whose names have this start, by their relative names. */
export async function listsIn(folder: Location, prefix: string): Promise<Map<string, Publication>> {
  const listing = await folder.store.list(`${folder.key}/${STAGING}`, prefix);
  const lists = new Map<string, Publication>();
  for (const { key } of listing?.objects ?? []) {
    const name = `${STAGING}/${baseName(key)}`;
    const marker = baseName(key).startsWith(prefix) && (await readMarker(folder, name));
    if (marker && 'files' in marker) lists.set(name, marker);
  }
  return lists;
}

async function moveIn(
  folder: Location,
  files: readonly PlacedFile[],
  helper: MoveHelper | undefined,
): Promise<void> {
  const { store, root, key } = folder;
  let left = await stillStaged(folder, files);
  if (await helper?.(left.map((file) => moveOf(root + key, file)))) {
    left = await stillStaged(folder, left);
  }
  await mapConcurrently(left, MAX_S3_SOCKETS, (file) => moveStaged(store, moveOf(key, file)));
}

function moveOf(folder: Address, { attemptId, name, target }: PlacedFile): Move {
  return { from: stagedAddress(folder, attemptId, name), to: `${folder}/${target}` };
}

/**
 * A missing source is fine if the target exists, since a helper, a replaced driver or another save
 * may have made the same move.
 */
async function moveStaged(store: ObjectStore, { from, to }: Move): Promise<void> {
  try {
    await store.move(from, to);
  } catch (error) {
    const isGone = error instanceof ObjectMissingError || !(await store.stat(from));
    if (!(isGone && (await store.stat(to)))) throw error;
  }
}

/** Leaves the staging folder, these files, and the folders that they are in. */
async function removeAllBut({ store, key }: Location, names: readonly string[]): Promise<void> {
  const folders = new Set(['']);
  for (let name of names) while ((name = folderOf(name)) !== '') folders.add(name);
  const kept = new Set(names.map((name) => within(key, name)));
  const keptFolders = new Set([...folders, STAGING].map((name) => within(key, name)));
  const listings = await mapConcurrently([...folders], MAX_S3_SOCKETS, (name) =>
    store.list(within(key, name)),
  );
  const oldFiles = listings.flatMap(
    (all) => all?.objects.filter(({ key }) => !kept.has(key)) ?? [],
  );
  const oldFolders = listings.flatMap(
    (all) => all?.folders.filter((f) => !keptFolders.has(f)) ?? [],
  );
  await mapConcurrently(oldFiles, MAX_S3_SOCKETS, (old) => store.remove(old.key));
  await mapConcurrently(oldFolders, MAX_S3_SOCKETS, (old) => store.removeFolder(old));
}
