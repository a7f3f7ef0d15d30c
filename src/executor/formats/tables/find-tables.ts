// Lists a path that is meant to hold Parquet files, and finds the tables that it touches. The
// folders that are listed anyway tell most of that, so plain files cost no further round trip.
import { baseName, childKey, type ObjectStore } from '../../../base/store/object-store.ts';
import type { Address, Storage } from '../../../base/store/storage.ts';
import { FileError } from '../../../base/support/errors.ts';
import { hasWildcard, unescapeGlob } from '../../../data/files/glob.ts';
import { listFiles } from '../../../data/files/listing.ts';
import { displayPath } from '../../../data/files/paths.ts';
import type { InputFile, TableChoice } from '../../../protocol/plan/driver-protocol.ts';
import type { InputPaths } from '../../../protocol/plan/input-paths.ts';

export interface FoundTable {
  readonly root: Address;
  readonly format: TableChoice['format'];
  /** Whether the path names its folder, and not some of the files or folders inside. */
  readonly isWhole: boolean;
}

export const DELTA_LOG = '_delta_log';
export const ICEBERG_METADATA = 'metadata';
export const METADATA_FILE = /\.metadata\.json(\.gz)?$/;
const ICEBERG_DATA = 'data';
const HUDI_TIMELINE = '.hoodie';

/** `paths` has one pattern. The files of a whole table are left out of those that are listed. */
export async function findTables(
  storage: Storage,
  paths: InputPaths,
): Promise<{ files: InputFile[]; tables: FoundTable[] }> {
  const pattern = paths.patterns[0]!.replace(/\/+$/, '');
  const tables = new Map<Address, FoundTable>();
  const watched = storage.through((store, storeRoot) =>
    withList(store, async (folder, namePrefix) => {
      const listing = await store.list(folder, namePrefix);
      const has = (name: string): boolean => !!listing?.folders.includes(childKey(folder, name));
      const root = (storeRoot + folder).replace(/\/$/, '');
      const isWhole = root.split('/').length >= pattern.split('/').length;
      if (isWhole && has(HUDI_TIMELINE)) throw hudiTable(root);
      const isIceberg = has(ICEBERG_METADATA) && (await hasIcebergMetadata(store, folder));
      const format = has(DELTA_LOG) ? 'delta' : isIceberg ? 'iceberg' : undefined;
      if (format) tables.set(root, { root, format, isWhole });
      return format && isWhole ? { objects: [], folders: [] } : listing;
    }),
  );
  const [files, above] = await Promise.all([
    listFiles(watched, paths),
    tableAbove(storage, pattern),
  ]);
  if (above && !tables.has(above.root)) tables.set(above.root, above);
  return { files, tables: [...tables.keys()].sort().map((root) => tables.get(root)!) };
}

/** The table within which a pattern names some partitions or some files. */
async function tableAbove(storage: Storage, pattern: Address): Promise<FoundTable | undefined> {
  const { store, root: storeRoot, key } = await storage.locate(pattern);
  const segments = key.split('/');
  const wild = segments.findIndex(hasWildcard);
  const folders = (wild < 0 ? segments : segments.slice(0, wild)).map(unescapeGlob);
  const outside = folders.slice(0, folders.findLastIndex((name) => !name.includes('=')) + 1);
  const [folder, parent] = [outside.join('/'), outside.slice(0, -1).join('/')];
  const [hasLog, isIceberg] = await Promise.all([
    outside.length < segments.length && unlessRefused(store.list(childKey(folder, DELTA_LOG))),
    baseName(folder) === ICEBERG_DATA && hasIcebergMetadata(store, parent),
  ]);
  if (!hasLog && !isIceberg) return undefined;
  const root = (storeRoot + (hasLog ? folder : parent)).replace(/\/$/, '');
  return { root, format: hasLog ? 'delta' : 'iceberg', isWhole: false };
}

async function hasIcebergMetadata(store: ObjectStore, folder: string): Promise<boolean> {
  const listing = await unlessRefused(store.list(childKey(folder, ICEBERG_METADATA)));
  return listing?.objects.some(({ key }) => METADATA_FILE.test(key)) ?? false;
}

/** A program may have access to the path that it names, and to nothing above or beside that. */
async function unlessRefused<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    const { code } = error as { code?: string };
    if (error instanceof FileError || code === 'EACCES' || code === 'EPERM') return undefined;
    throw error;
  }
}

function withList(store: ObjectStore, list: ObjectStore['list']): ObjectStore {
  return new Proxy(store, {
    get(_, name: keyof ObjectStore) {
      const member: unknown = name === 'list' ? list : Reflect.get(store, name);
      return typeof member === 'function' ? (member.bind(store) as unknown) : member;
    },
  });
}

function hudiTable(root: Address): FileError {
  const path = displayPath(root);
  return new FileError(
    `${path} is a Hudi table, which Flashover cannot read. Its folder also has rows that were ` +
      `changed or deleted. To read those too, name its files with a glob, such as ${path}/*.parquet.`,
  );
}
