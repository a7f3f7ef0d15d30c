import type { InputFile } from '../plan/driver-protocol.ts';
import { baseName, childKey, type ObjectInfo, type ObjectStore } from '../store/object-store.ts';
import type { Address, Storage } from '../store/storage.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import { FileError } from '../support/errors.ts';
import { expandBraces, hasWildcard, nameMatcher, unescapeGlob } from './glob.ts';
import { displayPath } from './paths.ts';

/** A file, or the key of what may be a file, a folder or nothing. */
type Match = ObjectInfo | { readonly key: string };

const LISTINGS_IN_FLIGHT = 16;

/** The files that some patterns name, by Spark's rules: in order, repeats kept, hidden ones not. */
export async function listFiles(
  storage: Storage,
  patterns: readonly Address[],
): Promise<InputFile[]> {
  const lists = await mapConcurrently(patterns, LISTINGS_IN_FLIGHT, async (pattern) => {
    const { store, root, key } = await storage.locate(pattern);
    const matches = await Promise.all(expandBraces(key).map((glob) => expand(store, glob)));
    // A name such as `data[1].txt` that matches nothing as a glob may be meant as it stands.
    const found =
      (await filesOf(store, root, matches.flat())) ?? (await filesOf(store, root, [{ key }]));
    if (!found) throw nothingAt(pattern);
    return found.map(({ key, size, version }) => ({ address: root + key, size, version }));
  });
  return lists.flat();
}

async function expand(store: ObjectStore, glob: string): Promise<Match[]> {
  let matches: Match[] = [{ key: '' }];
  for (const segment of glob.split('/').filter(Boolean)) {
    const folders = matches.filter((match) => !('size' in match)).map(({ key }) => key);
    if (!hasWildcard(segment)) {
      matches = folders.map((folder) => ({ key: childKey(folder, unescapeGlob(segment)) }));
      continue;
    }
    const isMatch = await nameMatcher(segment);
    const listings = await mapConcurrently(folders, LISTINGS_IN_FLIGHT, (key) => store.list(key));
    matches = listings
      .flatMap((found) =>
        found ? [...found.objects, ...found.folders.map((key) => ({ key }))] : [],
      )
      .filter(({ key }) => isMatch(baseName(key)));
  }
  return matches;
}

/** Nothing if none of the matches exists. An empty folder exists, and has no files. */
async function filesOf(
  store: ObjectStore,
  root: string,
  matches: readonly Match[],
): Promise<ObjectInfo[] | undefined> {
  const distinct = new Map(matches.map((match) => [match.key, match]));
  const keys = [...distinct.keys()].filter(isVisible).sort();
  const found = await mapConcurrently(keys, LISTINGS_IN_FLIGHT, async (key) => {
    const match = distinct.get(key)!;
    const file = 'size' in match ? match : key === '' ? undefined : await store.stat(key);
    return file ? [file] : filesInFolder(store, root, key);
  });
  return found.some(Boolean) ? found.flatMap((files) => files ?? []) : undefined;
}

async function filesInFolder(
  store: ObjectStore,
  root: string,
  folder: string,
): Promise<ObjectInfo[] | undefined> {
  const listing = await store.list(folder);
  const subfolder = listing?.folders.find(isVisible);
  if (subfolder === undefined) return listing?.objects.filter(({ key }) => isVisible(key));
  const path = displayPath(root + folder);
  throw new FileError(
    `${path} holds the folder ${baseName(subfolder)}, and folders inside a folder are not read. ` +
      `Name the files with a glob, such as ${path}/*.txt or ${path}/*/*.txt.`,
  );
}

function isVisible(key: string): boolean {
  return !/^[_.]/.test(baseName(key));
}

function nothingAt(pattern: Address): FileError {
  const path = displayPath(hasWildcard(pattern) ? pattern : unescapeGlob(pattern));
  const fault = hasWildcard(pattern) ? 'matches no files' : 'does not exist';
  return new FileError(
    isVisible(pattern)
      ? `The input path ${path} ${fault}. Check its spelling and the working folder.`
      : `The input path ${path} is hidden: names that start with _ or . are not read. Rename it.`,
  );
}
