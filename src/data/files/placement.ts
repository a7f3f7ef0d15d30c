// Decides, just before the commit, what each staged file will be called and which old files go.
import { baseName, childKey, type Listing } from '../../base/store/object-store.ts';
import { MAX_S3_SOCKETS } from '../../base/store/s3/s3-sizes.ts';
import type { Location } from '../../base/store/storage.ts';
import { getOrCreate } from '../../base/support/collections.ts';
import { mapConcurrently } from '../../base/support/concurrency.ts';
import { FileError, UsageError } from '../../base/support/errors.ts';
import { show } from '../../base/support/show.ts';
import { HEADERLESS } from './headerless.ts';
import type { PlacedFile, Publication, StagedFile } from './marker.ts';
import { folderOf, partName, PUBLISHING, STAGING, within } from './output-names.ts';
import { ABSENT_VALUE, NULL_VALUE, parsePartitionName } from './partition-names.ts';
import { displayPath } from './paths.ts';

const PART_NUMBER = /^part-(\d{5,9})(?!\d)/;
const NOTHING: Listing = { objects: [], folders: [] };

/** For a save that replaces all: files keep the names that their tasks gave them. */
export async function placeAlone(
  folder: Location,
  staged: readonly StagedFile[],
): Promise<Publication> {
  const files = staged.filter(({ name }) => name !== HEADERLESS);
  checkFieldsExist(files);
  const placed = files.map((file, index): PlacedFile => {
    const target = withAbsentAsNull(file.name);
    // Its task may have written a file of nulls too.
    return {
      ...file,
      target: target === file.name ? target : target.replace(/\/part-\d+/, `$&-${index}`),
    };
  });
  await checkCase(
    folder,
    placed.map(({ target }) => folderOf(target)),
  );
  return {
    files: placed,
    replaced: 'all',
    ...(files.length < staged.length && { isHeaderless: true }),
  };
}

/**
 * For a save that keeps old files. The new ones are numbered on from those that stay, so that they
 * are read after them. Their attempts' ids keep them apart from those of a save at the same moment.
 */
export async function placeAmong(
  folder: Location,
  files: readonly StagedFile[],
  replacesPartitions: boolean,
): Promise<Publication> {
  checkFieldsExist(files);
  const partitions = new Map<string, StagedFile[]>();
  for (const file of files) {
    getOrCreate(partitions, folderOf(withAbsentAsNull(file.name)), () => []).push(file);
  }
  const existing = new ExistingFolders(folder);
  const placements = await mapConcurrently([...partitions], MAX_S3_SOCKETS, async ([name, own]) => {
    const spellings = await existing.spellingsOf(name);
    const old = (await Promise.all(spellings.map(existing.filesIn))).flat();
    const first = replacesPartitions ? 0 : nextPartNumber(old);
    const placed = own.map((file, i): PlacedFile => {
      const stem = `${partName(first + i)}-${file.attemptId}`;
      const target = baseName(file.name).replace(/^[^.]+/, stem);
      return { ...file, target: childKey(spellings[0] ?? name, target) };
    });
    return { placed, old };
  });
  const placed = placements.flatMap(({ placed }) => placed);
  await checkCase(folder, [...placed.map(({ target }) => folderOf(target)), ...existing.seen]);
  return {
    files: placed,
    replaced: replacesPartitions ? placements.flatMap(({ old }) => old) : [],
    replacesPartitions,
  };
}

/** The partitions that are in an output folder, by relative name. Each is listed once. */
class ExistingFolders {
  /** Every subfolder that the listings have shown. */
  readonly seen = new Set<string>();
  readonly #location: Location;
  readonly #listings = new Map<string, Promise<Listing>>();
  readonly #children = new Map<string, Promise<Map<string, string[]>>>();

  constructor(location: Location) {
    this.#location = location;
  }

  /** Tools escape different characters, so `city=New York` may be there as `city=New%20York`. */
  async spellingsOf(partition: string): Promise<string[]> {
    if (partition === '') return [''];
    const parents = await this.spellingsOf(folderOf(partition));
    const children = await Promise.all(parents.map((parent) => this.#childrenOf(parent)));
    return children.flatMap((byMeaning) => byMeaning.get(meaningOf(partition)) ?? []);
  }

  readonly filesIn = async (partition: string): Promise<string[]> => {
    const names = (await this.#list(partition)).objects.map(({ key }) => baseName(key));
    return names.filter((name) => name !== PUBLISHING).map((name) => childKey(partition, name));
  };

  #childrenOf(parent: string): Promise<Map<string, string[]>> {
    return getOrCreate(this.#children, parent, async () => {
      const byMeaning = new Map<string, string[]>();
      for (const key of (await this.#list(parent)).folders) {
        const child = childKey(parent, baseName(key));
        this.seen.add(child);
        getOrCreate(byMeaning, meaningOf(child), () => []).push(child);
      }
      return byMeaning;
    });
  }

  #list(name: string): Promise<Listing> {
    const { store, key } = this.#location;
    const list = async (): Promise<Listing> => (await store.list(within(key, name))) ?? NOTHING;
    return getOrCreate(this.#listings, name, list);
  }
}

function meaningOf(partition: string): string {
  return JSON.stringify(parsePartitionName(baseName(partition)) ?? partition);
}

function nextPartNumber(names: readonly string[]): number {
  const numbers = names.map((name) => Number(PART_NUMBER.exec(baseName(name))?.[1] ?? -1));
  return 1 + numbers.reduce((a, b) => Math.max(a, b), -1);
}

function withAbsentAsNull(name: string): string {
  return name.replaceAll(`=${ABSENT_VALUE}/`, `=${NULL_VALUE}/`);
}

/** A misspelt name in `partitionBy` would otherwise put all rows with the nulls. */
function checkFieldsExist(files: readonly StagedFile[]): void {
  files[0]?.name.split('/').forEach((segment, level) => {
    const { key, text } = parsePartitionName(segment) ?? {};
    if (text !== ABSENT_VALUE || files.some(({ name }) => name.split('/')[level] !== segment))
      return;
    throw new UsageError(
      `No record has the field ${show(key)}, which partitionBy names, so nothing was saved. ` +
        'Check its spelling, or give the records a null there.',
    );
  });
}

/** On the usual disks of macOS and Windows, `k=a` and `k=A` are one folder, and rows would be lost. */
async function checkCase(
  { store, root, key }: Location,
  folders: readonly string[],
): Promise<void> {
  const byFolded = new Map<string, string>();
  for (let name of new Set(folders)) {
    for (; name !== ''; name = folderOf(name)) {
      const twin = getOrCreate(byFolded, name.normalize().toLowerCase(), () => name);
      if (twin === name) continue;
      if (!(await store.list(`${key}/${STAGING.toUpperCase()}`))) return;
      throw new FileError(
        `The disk of ${displayPath(root + key)} cannot tell the folders ${show(twin)} and ` +
          `${show(name)} apart, so nothing was saved. Map the values to one spelling, or save elsewhere.`,
      );
    }
  }
}
