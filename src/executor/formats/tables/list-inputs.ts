// Answers a request to list files, whether paths name them or a table's metadata does.
import type { Address, Storage } from '../../../base/store/storage.ts';
import { getOrCreate } from '../../../base/support/collections.ts';
import { mapConcurrently } from '../../../base/support/concurrency.ts';
import { FileError } from '../../../base/support/errors.ts';
import { sampleFiles } from '../../../data/files/existing-output.ts';
import { unescapeGlob } from '../../../data/files/glob.ts';
import { withHeaderlessMarked } from '../../../data/files/headerless.ts';
import { listFiles } from '../../../data/files/listing.ts';
import { displayPath } from '../../../data/files/paths.ts';
import type {
  InputFile,
  ListRequest,
  TableChoice,
} from '../../../protocol/plan/driver-protocol.ts';
import { withSchemaDigests } from '../parquet/schema-digests.ts';
import { findTables, type FoundTable } from './find-tables.ts';
import { isTableFile, type Snapshot, type TableField } from './model.ts';
import type { TableFile, TableSchema } from './model.ts';
import { TableStore } from './table-store.ts';

const PATTERNS_IN_FLIGHT = 16;
const STATS_IN_FLIGHT = 32;

export async function listInputs(storage: Storage, request: ListRequest): Promise<InputFile[]> {
  const { as: choice, patterns } = request;
  if (request.isSample) return sampleFiles(storage, patterns[0]!);
  if (request.marksHeaderless)
    return withHeaderlessMarked(storage, await listFiles(storage, request));
  if (!choice) return listFiles(storage, request);
  const lists = await mapConcurrently(patterns, PATTERNS_IN_FLIGHT, async (pattern) => {
    if (choice.format === 'parquet')
      return listParquet(storage, { ...request, patterns: [pattern] });
    const root = unescapeGlob(pattern).replace(/\/+$/, '');
    return listed(storage, await snapshotOf(storage, root, choice));
  });
  const files = lists.flat();
  return choice.format !== 'parquet' || files.some(isTableFile)
    ? files
    : withSchemaDigests(storage, files);
}

/** A table's folder also has files that it no longer uses, so only its metadata can list it. */
async function listParquet(storage: Storage, request: ListRequest): Promise<InputFile[]> {
  const { files, tables } = await findTables(storage, request);
  if (tables.length === 0) return files;
  const plain = files.filter((file) => !tables.some((table) => isIn(table, file)));
  const lists = [plain];
  for (const table of tables) {
    if (!table.isWhole && !files.some((file) => isIn(table, file))) continue;
    let { schema, files: live } = await snapshotOf(storage, table.root, { format: table.format });
    schema = withFoldersAsUsual(schema, table, live);
    if (!table.isWhole) {
      if (!live.every((file) => isIn(table, file))) throw scattered(table);
      // The first listing may be older than some files of this version.
      const matched = new Set((await findTables(storage, request)).files.map((one) => one.address));
      live = live.filter(({ address }) => matched.has(address));
    }
    lists.push(await listed(storage, { schema, files: live }));
  }
  return lists.flat();
}

/**
 * Programs that read a table's files as plain ones rely on getting its partition columns as the
 * names of their folders give them: a day as text, for one. Iceberg's files hold those columns too.
 */
function withFoldersAsUsual(
  schema: TableSchema,
  table: FoundTable,
  files: readonly TableFile[],
): TableSchema {
  if (table.format === 'iceberg') return { ...schema, takesFolderFields: !table.isWhole };
  const isNamedByFolders = ({ id, name }: TableField): boolean =>
    files.every(
      (file) =>
        file.entry.partition[id] !== undefined &&
        isIn(table, file) &&
        file.address.includes(`/${name}=`, table.root.length),
    );
  const columns = schema.columns.filter((column) => !isNamedByFolders(column));
  return { ...schema, columns, takesFolderFields: columns.length < schema.columns.length };
}

function isIn({ root }: FoundTable, { address }: InputFile): boolean {
  return address.startsWith(`${root}/`);
}

async function snapshotOf(storage: Storage, root: Address, choice: TableChoice): Promise<Snapshot> {
  if (choice.format === 'delta') {
    const { readDeltaSnapshot } = await import('./delta/snapshot.ts');
    return readDeltaSnapshot(new TableStore(storage, root), choice.version);
  }
  const { readIcebergSnapshot } = await import('./iceberg/snapshot.ts');
  return readIcebergSnapshot((folder) => new TableStore(storage, folder), root, choice.snapshot);
}

/**
 * A table never changes a file, so those in remote stores need no version, which would take a
 * request each. Those on this machine get one, by which a cloud master finds their uploaded copies.
 */
async function listed(storage: Storage, { schema, files }: Snapshot): Promise<TableFile[]> {
  const versions = new Map<Address, Promise<string | undefined>>();
  async function pinned<File extends InputFile>(file: File): Promise<File> {
    const { address } = file;
    if (!address.startsWith('file:')) return file;
    const version = await getOrCreate(versions, address, async () => {
      const { store, key } = await storage.locate(address);
      return (await store.stat(key))?.version;
    });
    return { ...file, version };
  }
  const sorted = files.toSorted((a, b) => (a.address < b.address ? -1 : +(a.address > b.address)));
  return mapConcurrently(sorted, STATS_IN_FLIGHT, async (file, i) => {
    const deletes = await mapConcurrently(file.entry.deletes, 1, async (one) =>
      'file' in one ? { ...one, file: await pinned(one.file) } : one,
    );
    return pinned({ ...file, entry: { ...file.entry, deletes }, ...(i === 0 && { schema }) });
  });
}

function scattered({ root, format }: FoundTable): FileError {
  return new FileError(
    `The path names a part of the table ${displayPath(root)}, which also has files elsewhere. ` +
      `Read all of it with ${format}Table, and filter its rows.`,
  );
}
