// Lists the live files of one snapshot of an Iceberg table, each with the deletes that apply to it.
import type { Address } from '../../../../base/store/storage.ts';
import { FileError } from '../../../../base/support/errors.ts';
import { toJson } from '../../../../base/support/json.ts';
import { displayPath } from '../../../../data/files/paths.ts';
import { blaming, countIn, countOrNothing, objectOf, textIn } from '../faults.ts';
import { unsupported, type Unchecked } from '../faults.ts';
import { ICEBERG_METADATA } from '../find-tables.ts';
import type { Snapshot, TableEntry, TableField, TableFile } from '../model.ts';
import { columnsToSummarize, statisticsOf } from '../statistics.ts';
import type { TableStore } from '../table-store.ts';
import { CONTENT, DeleteIndex, isVector, type Placement } from './delete-index.ts';
import { byFieldId, forEachLiveFile, readManifestList, type Manifest } from './manifests.ts';
import { A_METADATA_FILE, latestMetadataFile, readMetadata } from './metadata.ts';
import { pathTo, typeAtEnd } from './schema.ts';
import { describeTable, type IcebergTable, type PartitionField } from './table.ts';
import { boundOf, partitionLiteral } from './values.ts';

type Locate = (path: string) => Address;

/** A metadata file's path, with the table's folder before it if the file is in its usual place. */
const METADATA_PATH = new RegExp(`^(.*?)(/${ICEBERG_METADATA})?/[^/]*\\.json(\\.gz)?$`, 's');

/** `path` is the table's folder or a metadata file. */
export async function readIcebergSnapshot(
  storeAt: (root: Address) => TableStore,
  path: Address,
  wanted?: string,
): Promise<Snapshot> {
  const [isFile, root = path, usualFolder] = METADATA_PATH.exec(path) ?? [];
  const store = storeAt(root);
  const file = isFile ? await store.stat(path) : await latestMetadataFile(store);
  if (!file) throw new FileError(`${displayPath(path)} does not exist. Check its spelling.`);
  const metadata = await readMetadata(store, file);
  const checked = <T>(read: () => T): T => blaming(file.address, A_METADATA_FILE, read);
  const table = checked(() => describeTable(metadata, root, wanted));

  const locate = locator(table, store, !isFile || usualFolder !== undefined);
  const manifests = await manifestsOf(table, store, locate);
  const { files, keyIds } = await liveFiles(table, store, manifests, locate);
  const deleteKeys = checked(() => Object.fromEntries(keyIds.map((id) => [id, table.pathTo(id)])));
  return { schema: { columns: table.columns, isReadById: true, deleteKeys }, files };
}

/**
 * Iceberg writes whole paths, so in a table that was moved or copied they name the old folder. The
 * new one can be told only if the metadata lay within the table's folder, and still does.
 */
function locator(table: IcebergTable, store: TableStore, isInUsualPlace: boolean): Locate {
  const plain = (path: string): string => path.replace(/^s3[an]:/, 's3:').replace(/^file:\/*/, '/');
  const oldFolder = `${plain(table.location).replace(/\/+$/, '')}/`;
  const isInside = (written: string): boolean => plain(written).startsWith(oldFolder);
  const mayHaveMoved = isInUsualPlace && isInside(table.manifestList ?? oldFolder);
  return (written) => {
    if (!mayHaveMoved || !isInside(written)) return store.addressOf(written);
    return `${store.root}/${plain(written).slice(oldFolder.length).replace(/^\/+/, '')}`;
  };
}

async function manifestsOf(
  table: IcebergTable,
  store: TableStore,
  locate: Locate,
): Promise<Manifest[]> {
  if (table.manifestList === undefined) {
    const unknown = { size: 0, sequenceNumber: 0, specId: undefined, fileCount: undefined };
    return table.manifests.map((path) => ({ ...unknown, address: locate(path) }));
  }
  const address = locate(table.manifestList);
  const manifests = await readManifestList(store, address, locate);
  return blaming(address, 'an Iceberg manifest list', () => {
    if (manifests.length === 0 && table.claimsFiles) throw new Error('it ends early');
    return manifests;
  });
}

async function liveFiles(
  table: IcebergTable,
  store: TableStore,
  manifests: readonly Manifest[],
  locate: Locate,
): Promise<{ files: TableFile[]; keyIds: number[] }> {
  const statedCount = manifests.reduce((sum, { fileCount = 0 }) => sum + fileCount, 0);
  const summarized = columnsToSummarize(table.columns, statedCount);
  const index = new DeleteIndex(store.root);
  const data: { file: TableFile; path: string; placement: Placement }[] = [];
  let fileCount = 0;

  await forEachLiveFile(store, manifests, ({ details, specId, sequenceNumber }) => {
    store.checkFileCount(++fileCount);
    checkReadable(details, store.root);
    const spec = table.specs.get(specId);
    if (!spec) throw new Error(`its partition spec ${specId} is unknown`);
    const values = Object.values(objectOf(details.partition));
    const isPartitioned = spec.some(({ transform }) => transform !== 'void');
    const placement = {
      sequenceNumber,
      partitionKey: isPartitioned ? toJson([specId, values]) : '',
    };
    const path = textIn(details, 'file_path');
    if (details.content) return index.add(details, locate(path), placement);
    const entry = {
      partition: identityValues(spec, values, table.columns),
      deletes: [],
      rowCount: countIn(details, 'record_count'),
      statistics: statisticsIn(details, summarized),
    };
    const size = countIn(details, 'file_size_in_bytes', 1);
    data.push({ file: { address: locate(path), size, entry }, path, placement });
  });

  const files = data.map(({ file, path, placement }) => ({
    ...file,
    entry: { ...file.entry, deletes: index.deletesFrom(path, placement) },
  }));
  return { files, keyIds: [...index.keyIds] };
}

function checkReadable(details: Unchecked, table: Address): void {
  const content = countOrNothing(details.content ?? CONTENT.data);
  if (content === undefined || content > CONTENT.equalityDeletes) {
    throw unsupported(table, `files with the content ${content}`);
  }
  const format = textIn(details, 'file_format').toUpperCase();
  if (format !== 'PARQUET' && !isVector(details)) throw unsupported(table, `${format} files`);
  if (details.key_metadata) throw unsupported(table, 'encryption');
}

/** Any other transform, known or not, loses part of a value, so the file must hold the column. */
function identityValues(
  spec: readonly PartitionField[],
  values: readonly unknown[],
  columns: readonly TableField[],
): TableEntry['partition'] {
  const known = spec.flatMap(({ transform, sourceId }, i) => {
    const source = transform === 'identity' && pathTo(sourceId as number, columns);
    return source
      ? [[sourceId as number, partitionLiteral(values[i], typeAtEnd(source))] as const]
      : [];
  });
  return Object.fromEntries(known);
}

function statisticsIn(
  details: Unchecked,
  columns: readonly TableField[],
): TableEntry['statistics'] {
  const { lower_bounds, upper_bounds, null_value_counts } = details;
  const [mins, maxes, nullCounts] = [lower_bounds, upper_bounds, null_value_counts].map(byFieldId);
  const known = columns.flatMap(({ id, type }) => {
    const [min, max] = [mins!, maxes!].map((bounds) => boundOf(bounds.get(id), type));
    const found = statisticsOf(type, min, max, countOrNothing(nullCounts!.get(id)));
    return found ? [[id, found] as const] : [];
  });
  return Object.fromEntries(known);
}
