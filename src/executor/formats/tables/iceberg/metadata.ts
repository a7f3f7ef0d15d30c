/*
 * Each change to an Iceberg table writes a new metadata file, and a catalog notes which is current.
 * Given only the folder, this takes the file with the highest number:
 *
 *   metadata/v12.metadata.json              from a Hadoop catalog, where creating it is the commit
 *   metadata/00012-<uuid>.metadata.json     from any other catalog
 */
import { gunzipSync } from 'node:zlib';
import { baseName } from '../../../../base/store/object-store.ts';
import type { Address } from '../../../../base/store/storage.ts';
import { getOrCreate } from '../../../../base/support/collections.ts';
import { FileError } from '../../../../base/support/errors.ts';
import { displayPath } from '../../../../data/files/paths.ts';
import { MAX_RECORD_BYTES } from '../../limits.ts';
import { blaming, objectOf, type Unchecked } from '../faults.ts';
import { ICEBERG_METADATA, METADATA_FILE } from '../find-tables.ts';
import type { MetadataFile, TableStore } from '../table-store.ts';

export const A_METADATA_FILE = "an Iceberg table's metadata";
const NUMBERED = /^(?:v(\d+)\.|(\d+)-)/;
/** These numbers have 64 bits, so they are put in quotes before they are parsed. */
const LONG_NUMBERS = /((?:snapshot-id|initial-default)"\s*:\s*)(-?\d+)(?=\s*[,}])/g;

export async function readMetadata(table: TableStore, file: MetadataFile): Promise<Unchecked> {
  const bytes = await table.read(file);
  return blaming(file.address, A_METADATA_FILE, () => {
    const isGzip = bytes[0] === 0x1f;
    const plain = isGzip ? gunzipSync(bytes, { maxOutputLength: MAX_RECORD_BYTES }) : bytes;
    return objectOf(JSON.parse(plain.toString().replace(LONG_NUMBERS, '$1"$2"')));
  });
}

export async function latestMetadataFile(table: TableStore): Promise<MetadataFile> {
  const byNumber = new Map<number, MetadataFile[]>();
  for (const file of (await table.list(ICEBERG_METADATA)) ?? []) {
    const [, ofHadoop, number = ofHadoop] = NUMBERED.exec(baseName(file.address)) ?? [];
    if (number === undefined || !METADATA_FILE.test(file.address)) continue;
    getOrCreate(byNumber, Number(number), () => []).push(file);
  }
  const inOrder = [...byNumber].sort(([a], [b]) => a - b).map(([, files]) => files);
  const latest = inOrder.at(-1);
  if (!latest) {
    throw new FileError(
      `${displayPath(table.root)} is not an Iceberg table: it has no numbered metadata file in a ` +
        `folder ${ICEBERG_METADATA}. Name the table's own folder, or its current metadata file.`,
    );
  }
  // Of two commits that race, the one that loses may leave its file behind.
  if (latest.length > 1) throw ambiguous(table.root, latest);

  // A table that is dropped and made again in one folder counts from the start once more.
  const rivals = inOrder.find((files) => files.length > 1) ?? [];
  const tableIds = new Set<unknown>();
  for (const file of rivals) tableIds.add((await readMetadata(table, file))['table-uuid']);
  if (tableIds.size > 1) throw ambiguous(table.root, rivals);
  return latest[0]!;
}

function ambiguous(root: Address, files: readonly MetadataFile[]): FileError {
  const [one, other] = files.map(({ address }) => baseName(address));
  return new FileError(
    `${displayPath(root)} has both ${one} and ${other}, so only the table's catalog knows its ` +
      'current state. Pass the metadata file that the catalog names, in place of the folder.',
  );
}
