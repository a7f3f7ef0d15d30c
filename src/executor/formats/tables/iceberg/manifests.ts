// A snapshot lists manifests, and each of those lists data files or delete files. All are in Avro.
import type { Address } from '../../../../base/store/storage.ts';
import type { Batch } from '../../../operators/flow.ts';
import { readHeader } from '../../avro/container.ts';
import { decoderOf } from '../../avro/decoder.ts';
import { recordsOf } from '../../avro/read-avro.ts';
import { parseSchema } from '../../avro/schema.ts';
import { zstdDecoder } from '../../libraries.ts';
import { blaming, countIn, countOrNothing, objectOf, textIn, type Unchecked } from '../faults.ts';
import { forEachRecord, openFetched, type MetadataFile, type TableStore } from '../table-store.ts';

export interface Manifest extends MetadataFile {
  /** Its entries have this one, unless they state their own. */
  readonly sequenceNumber: number;
  /** The id of its partition spec. Only a table of the first version may leave that to the file. */
  readonly specId: number | undefined;
  /** The number of its live files, where the snapshot tells it. */
  readonly fileCount: number | undefined;
}

/** A live file of a snapshot. `details` is its entry's `data_file`. */
export interface ManifestEntry {
  readonly details: Unchecked;
  readonly specId: number;
  /** A delete file applies to the data files whose number is lower, or no higher. */
  readonly sequenceNumber: number;
}

const DELETED = 2;
const A_MANIFEST = 'an Iceberg manifest';

export async function readManifestList(
  table: TableStore,
  address: Address,
  locate: (path: string) => Address,
): Promise<Manifest[]> {
  const manifests: Manifest[] = [];
  const bytes = await table.read({ address, size: 0 });
  await zstdDecoder.load();
  const file = { address, what: 'an Iceberg manifest list' };
  await forEachRecord(file, batchesOf(address, bytes), (listed) => {
    // Iceberg's own writer has used both names.
    const [added, kept] = ['added', 'existing'].map((status) =>
      countOrNothing(listed[`${status}_files_count`] ?? listed[`${status}_data_files_count`]),
    );
    const manifest = {
      address: locate(textIn(listed, 'manifest_path')),
      size: countIn(listed, 'manifest_length'),
      sequenceNumber: countOrNothing(listed.sequence_number) ?? 0,
      specId: countIn(listed, 'partition_spec_id'),
      fileCount: added === undefined || kept === undefined ? undefined : added + kept,
    };
    table.checkFileCount(manifests.push(manifest));
  });
  return manifests;
}

export async function forEachLiveFile(
  table: TableStore,
  manifests: readonly Manifest[],
  visit: (entry: ManifestEntry) => void,
): Promise<void> {
  await zstdDecoder.load();
  for await (const [manifest, bytes] of table.readEach(manifests)) {
    const { address, fileCount = 0 } = manifest;
    const specId = manifest.specId ?? blaming(address, A_MANIFEST, () => specIdIn(address, bytes));
    let found = 0;
    await forEachRecord({ address, what: A_MANIFEST }, batchesOf(address, bytes), (entry) => {
      if (countIn(entry, 'status') === DELETED) return;
      found++;
      const sequenceNumber = countOrNothing(entry.sequence_number) ?? manifest.sequenceNumber;
      visit({ details: objectOf(entry.data_file), specId, sequenceNumber });
    });
    // An Avro file that is cut between two blocks looks whole.
    blaming(address, A_MANIFEST, () => {
      if (found < fileCount) throw new Error(`it lists ${found} of its ${fileCount} files`);
    });
  }
}

/** Avro's maps have only strings for keys, so one by field id is stored as a list of pairs. */
export function byFieldId(pairs: unknown): ReadonlyMap<unknown, unknown> {
  const listed = Array.isArray(pairs) ? (pairs as Unchecked[]) : [];
  return new Map(listed.map(({ key, value }) => [key, value]));
}

function specIdIn(address: Address, bytes: Buffer): number {
  const { metadata } = readHeader(openFetched(address, bytes));
  return Number(metadata.get('partition-spec-id')?.toString() ?? 0);
}

function* batchesOf(address: Address, bytes: Buffer): Generator<Batch, void> {
  const file = openFetched(address, bytes);
  const header = readHeader(file);
  const request = { path: file.path, options: { bigint: true }, isRaw: true };
  const decode = decoderOf(parseSchema(header.schema), { ...request, projection: 'all' });
  yield* recordsOf(file, header, { start: 0, end: file.size }, decode);
}
