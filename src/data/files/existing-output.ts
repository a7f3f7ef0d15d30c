// What a folder holds already, as far as a save that adds files to it must know.
import { baseName, type Listing, type ObjectInfo } from '../../base/store/object-store.ts';
import type { Address, Location, Storage } from '../../base/store/storage.ts';
import { show } from '../../base/support/show.ts';
import type { InputFile } from '../../protocol/plan/driver-protocol.ts';
import { refusal } from './output-folder.ts';
import { isPartName } from './output-names.ts';
import { parsePartitionName } from './partition-names.ts';

/** One of the files in a folder, which stands for them all. */
interface SampleFile extends ObjectInfo {
  /** The keys of the `key=value` folders that it is in. */
  readonly partitionBy: readonly string[];
}

/** These tables list their own files, so their readers would miss new ones and ask for removed ones. */
const TABLE_FOLDERS = new Map([
  ['_delta_log', 'a Delta table'],
  ['.hoodie', 'a Hudi table'],
  ['_spark_metadata', 'the output of a Spark stream'],
]);

/** Refuses to add files to a table's folder, or to one that is partitioned in another way. */
export async function checkCanAdd(folder: Location, partitionBy: readonly string[]): Promise<void> {
  const listing = await folder.store.list(folder.key);
  const table = listing && (await tableIn(folder, listing));
  if (table) {
    throw refusal(
      folder,
      `is ${table}, whose readers would not see files that are added to its folder. Save in ` +
        "another folder, and add the rows with the table's own writer.",
    );
  }
  const found = (await sampleOf(folder, listing, 'last'))?.partitionBy ?? partitionBy;
  if (JSON.stringify(found) === JSON.stringify(partitionBy)) return;
  throw refusal(
    folder,
    found.length > 0
      ? `is partitioned by ${show(found)}. Pass the same as partitionBy, or choose another.`
      : 'holds files that are not partitioned. Leave out partitionBy, or choose another.',
  );
}

async function tableIn({ store }: Location, { folders }: Listing): Promise<string | undefined> {
  for (const key of folders) {
    const table = TABLE_FOLDERS.get(baseName(key));
    if (table) return table;
    const objects = baseName(key) === 'metadata' ? (await store.list(key))?.objects : undefined;
    if (objects?.some(({ key }) => /\.metadata\.json(\.gz)?$/.test(key))) return 'an Iceberg table';
  }
  return undefined;
}

/**
 * The first and the last file in a folder, which in a folder of days or of appends are the oldest
 * and the newest. Unlike a reader's listing, it takes no notice of saves that are under way.
 */
export async function sampleFiles(storage: Storage, address: Address): Promise<InputFile[]> {
  const folder = await storage.locate(address);
  const listing = await folder.store.list(folder.key);
  const ends = await Promise.all([
    sampleOf(folder, listing, 'first'),
    sampleOf(folder, listing, 'last'),
  ]);
  const distinct = ends[0]?.key === ends[1]?.key ? ends.slice(1) : ends;
  return distinct.flatMap((file) =>
    file ? [{ address: folder.root + file.key, size: file.size, version: file.version }] : [],
  );
}

async function sampleOf(
  folder: Location,
  listing: Listing | undefined,
  end: 'first' | 'last',
): Promise<SampleFile | undefined> {
  const fromEnd = <T>(all: readonly T[] = []): readonly T[] =>
    end === 'last' ? all.toReversed() : all;
  for (const key of fromEnd(listing?.folders)) {
    const partition = parsePartitionName(baseName(key));
    const inner = partition && (await sampleOf(folder, await folder.store.list(key), end));
    if (inner) return { ...inner, partitionBy: [partition.key, ...inner.partitionBy] };
  }
  const files = fromEnd(listing?.objects).filter(
    ({ key, size }) => size > 0 && !/^[_.]/.test(baseName(key)),
  );
  // A note such as a README may lie among the parts.
  const file = files.find(({ key }) => isPartName(baseName(key))) ?? files[0];
  return file && { ...file, partitionBy: [] };
}
