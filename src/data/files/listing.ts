import type { InputFile } from '../../protocol/plan/driver-protocol.ts';
import type { InputPaths } from '../../protocol/plan/input-paths.ts';
import type { Listing, ObjectInfo, ObjectStore } from '../../base/store/object-store.ts';
import { baseName, childKey } from '../../base/store/object-store.ts';
import { type Address, isFlatNamespace, type Storage } from '../../base/store/storage.ts';
import { indices } from '../../base/support/collections.ts';
import { mapConcurrently, Pool } from '../../base/support/concurrency.ts';
import { FileError } from '../../base/support/errors.ts';
import { expandBraces, hasWildcard, literalStart, nameMatcher, unescapeGlob } from './glob.ts';
import { isPartName, PUBLISHING, STAGING } from './output-names.ts';
import { displayPath } from './paths.ts';

/** A file, or the key of what may be a file, a folder or nothing. */
type Match = ObjectInfo | { readonly key: string };

/** It is nested if it was reached only because the folders named `key=value` are entered. */
interface Found extends ObjectInfo {
  readonly isNested?: boolean;
}

export type ListedFile = InputFile & Pick<Found, 'isNested'>;

const LISTINGS_IN_FLIGHT = 16;

/**
 * The files that some patterns name, by Spark's rules: patterns keep their order, a file that two
 * of them match is listed twice, and hidden files are skipped.
 */
export async function listFiles(storage: Storage, paths: InputPaths): Promise<ListedFile[]> {
  const lists = await mapConcurrently(paths.patterns, LISTINGS_IN_FLIGHT, async (pattern) => {
    const { store, root, key } = await storage.locate(pattern);
    const found = await new Search(store, root, paths).filesMatching(key);
    if (!found) throw nothingAt(pattern);
    return found.map(({ key, size, version, isNested }) => ({
      address: root + key,
      size,
      version,
      ...(isNested && { isNested }),
    }));
  });
  return lists.flat();
}

/**
 * Expands globs in one store. Methods return `undefined` for a path that does not exist, and `[]`
 * for an empty folder.
 */
class Search {
  readonly #store: ObjectStore;
  readonly #root: string;
  readonly #subfolders: InputPaths['subfolders'];
  readonly #isTable: boolean;
  readonly #requests = new Pool(indices(LISTINGS_IN_FLIGHT));

  constructor(store: ObjectStore, root: string, { subfolders, isTable = false }: InputPaths) {
    this.#store = store;
    this.#root = root;
    this.#subfolders = subfolders;
    this.#isTable = isTable;
  }

  async filesMatching(glob: string): Promise<Found[] | undefined> {
    const matches = await Promise.all(expandBraces(glob).map((one) => this.#expand(one)));
    // A name such as `data[1].txt` that matches nothing as a glob may be meant literally.
    return (await this.#filesOf(matches.flat())) ?? this.#filesOf([{ key: glob }]);
  }

  async #expand(glob: string): Promise<Match[]> {
    let matches: Match[] = [{ key: '' }];
    for (const segment of glob.split('/').filter(Boolean)) {
      const folders = matches.filter((match) => !('size' in match)).map(({ key }) => key);
      if (!hasWildcard(segment)) {
        matches = folders.map((folder) => ({ key: childKey(folder, unescapeGlob(segment)) }));
        continue;
      }
      const isMatch = await nameMatcher(segment);
      const listings = await mapConcurrently(folders, LISTINGS_IN_FLIGHT, (key) =>
        this.#list(key, literalStart(segment)),
      );
      matches = listings
        .flatMap((found) =>
          found ? [...found.objects, ...found.folders.map((key) => ({ key }))] : [],
        )
        .filter(({ key }) => isMatch(baseName(key)));
    }
    return matches;
  }

  async #filesOf(matches: readonly Match[]): Promise<Found[] | undefined> {
    const folderKeys = new Set(matches.filter((match) => !('size' in match)).map(({ key }) => key));
    const distinct = new Map(matches.map((match) => [match.key, match]));
    const keys = [...distinct.keys()].filter(isVisible).sort();
    if (keys.length === 0) return this.#filesInAll(this.#underscored([...folderKeys].sort()));
    const found = await mapConcurrently(keys, LISTINGS_IN_FLIGHT, async (key) => {
      const match = distinct.get(key)!;
      const file = 'size' in match ? match : await this.#stat(key);
      // Hadoop's older S3 clients mark a folder with an empty object of its name.
      const mayMarkFolder = file?.size === 0 && isFlatNamespace(this.#root) && folderKeys.has(key);
      if (file && !mayMarkFolder) return [file];
      return (await this.#filesIn(key)) ?? (file && [file]);
    });
    return found.some(Boolean) ? found.flatMap((files) => files ?? []) : undefined;
  }

  async #filesIn(folder: string): Promise<Found[] | undefined> {
    const listing = await this.#list(folder);
    if (!listing) return undefined;
    const files = listing.objects.filter(({ key }) => isVisible(key));
    const visible = listing.folders.filter(isVisible);
    const subfolders =
      files.length + visible.length > 0 ? visible : this.#underscored(listing.folders);
    const isBeingSaved = listing.folders.includes(childKey(folder, STAGING));
    if (isBeingSaved && files.length + subfolders.length === 0) throw this.#unfinished(folder);

    const unwanted = subfolders.find((key) => !this.#mayEnter(key));
    if (unwanted !== undefined) throw nestedFolder(this.#root + folder, baseName(unwanted));
    return [...files, ...((await this.#filesInAll(subfolders)) ?? [])];
  }

  async #filesInAll(folders: readonly string[]): Promise<Found[] | undefined> {
    const lists = await mapConcurrently(folders, LISTINGS_IN_FLIGHT, (key) => this.#filesIn(key));
    if (!lists.some(Boolean)) return undefined;
    const files = lists.flatMap((found) => found ?? []);
    return this.#subfolders === 'all' ? files : files.map((file) => ({ ...file, isNested: true }));
  }

  /**
   * The folders named `_key=value`, of a table whose key starts with an underscore. They are asked
   * for only where nothing else is visible: beside other data, such a name is meant to hide.
   */
  #underscored(folders: readonly string[]): string[] {
    return this.#isTable ? folders.filter((key) => /^_[^=]*=/.test(baseName(key))) : [];
  }

  #mayEnter(folder: string): boolean {
    if (this.#subfolders === 'partitions') return baseName(folder).includes('=');
    return this.#subfolders === 'all';
  }

  /** S3 lists 1,000 keys a request, so there a glob's literal start spares it the unrelated ones. */
  async #list(folder: string, literal = ''): Promise<Listing | undefined> {
    const namePrefix = isFlatNamespace(this.#root) ? literal : '';
    const listing = await this.#requests.use(() => this.#store.list(folder, namePrefix));
    const marker = childKey(folder, PUBLISHING);
    const isMarked =
      namePrefix === ''
        ? listing?.objects.some(({ key }) => key === marker)
        : await this.#store.stat(marker);
    if (isMarked) throw this.#unfinished(folder);
    return listing;
  }

  async #stat(key: string): Promise<ObjectInfo | undefined> {
    const file = key === '' ? undefined : await this.#store.stat(key);
    if (!file || !isPartName(baseName(key))) return file;
    const folder = key.slice(0, Math.max(0, key.lastIndexOf('/')));
    if (await this.#store.stat(childKey(folder, PUBLISHING))) throw this.#unfinished(folder);
    return file;
  }

  #unfinished(folder: string): FileError {
    return new FileError(
      `A save to ${displayPath(this.#root + folder)} is under way or was interrupted, so its ` +
        'files are not complete. Wait for the save, or run it again.',
    );
  }
}

function nestedFolder(folder: Address, name: string): FileError {
  const path = displayPath(folder);
  return new FileError(
    `${path} holds the folder ${name}, and folders inside a folder are not read. Pass ` +
      `{ recursive: true }, or name the files with a glob, such as ${path}/*.txt or ${path}/*/*.txt.`,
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
