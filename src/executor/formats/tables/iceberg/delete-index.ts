// Works out which of a snapshot's delete files apply to each data file.
import type { Address } from '../../../../base/store/storage.ts';
import { getOrCreate } from '../../../../base/support/collections.ts';
import { FileError } from '../../../../base/support/errors.ts';
import { displayPath } from '../../../../data/files/paths.ts';
import { countIn, listIn, textIn, type Unchecked } from '../faults.ts';
import type { Deletes } from '../model.ts';
import { byFieldId } from './manifests.ts';

export const CONTENT = { data: 0, positionDeletes: 1, equalityDeletes: 2 };
/** The field `file_path` of a file of position deletes. */
const FILE_PATH_ID = 2147483546;
/** Every split carries its own list of delete files. */
const MAX_DELETES_APPLIED = 1_000_000;

/** Where a file stands in its table. */
export interface Placement {
  readonly sequenceNumber: number;
  /** It is the same for the files of one partition, and empty for those that are in none. */
  readonly partitionKey: string;
}

interface DeleteFile {
  /** It applies to the data files whose sequence number is lower than this. */
  readonly before: number;
  readonly deletesFrom: (dataPath: string) => Deletes | undefined;
}

export class DeleteIndex {
  /** The ids of the fields by which rows are deleted. */
  readonly keyIds = new Set<number>();
  readonly #table: Address;
  readonly #byPath = new Map<string, DeleteFile[]>();
  readonly #byPartition = new Map<string, DeleteFile[]>();
  #appliedCount = 0;

  constructor(table: Address) {
    this.#table = table;
  }

  add(details: Unchecked, address: Address, { sequenceNumber, partitionKey }: Placement): void {
    const file = { address, size: countIn(details, 'file_size_in_bytes', 1) };
    if (details.content === CONTENT.equalityDeletes) {
      const keyIds = listIn<unknown>(details, 'equality_ids').map(Number);
      if (keyIds.length === 0) throw new Error('a file of equality deletes has no key');
      for (const id of keyIds) this.keyIds.add(id);
      const deletes: Deletes = { kind: 'equality', file, keyIds };
      const indexed = { before: sequenceNumber, deletesFrom: () => deletes };
      return void getOrCreate(this.#byPartition, partitionKey, () => []).push(indexed);
    }

    // Positions may also be those of a file that the same commit adds.
    const before = sequenceNumber + 1;
    if (isVector(details)) {
      const offset = countIn(details, 'content_offset');
      const size = offset + countIn(details, 'content_size_in_bytes');
      const deletes: Deletes = { kind: 'vector', file: { address, size }, offset };
      const dataPath = textIn(details, 'referenced_data_file');
      return void getOrCreate(this.#byPath, dataPath, () => []).push({
        before,
        deletesFrom: () => deletes,
      });
    }
    const [first, last] = [details.lower_bounds, details.upper_bounds].map(
      (bounds) => byFieldId(bounds).get(FILE_PATH_ID) as Buffer | undefined,
    );
    const mayName = (path: Buffer): boolean =>
      !first || !last || (first.compare(path) <= 0 && path.compare(last) <= 0);
    const deletesFrom = (dataPath: string): Deletes | undefined =>
      mayName(Buffer.from(dataPath)) ? { kind: 'positions', file, dataPath } : undefined;
    const onlyPath = details.referenced_data_file ?? (last && first?.equals(last) && String(first));
    const [index, key] =
      typeof onlyPath === 'string' ? [this.#byPath, onlyPath] : [this.#byPartition, partitionKey];
    getOrCreate(index, key, () => []).push({ before, deletesFrom });
  }

  deletesFrom(dataPath: string, { sequenceNumber, partitionKey }: Placement): Deletes[] {
    const partitions = [...new Set([partitionKey, ''])];
    const deletes = [
      this.#byPath.get(dataPath),
      ...partitions.map((key) => this.#byPartition.get(key)),
    ]
      .flatMap((files) => files ?? [])
      .flatMap((file) => (sequenceNumber < file.before ? (file.deletesFrom(dataPath) ?? []) : []));
    if ((this.#appliedCount += deletes.length) <= MAX_DELETES_APPLIED) return deletes;
    throw new FileError(
      `The table ${displayPath(this.#table)} has more than ${MAX_DELETES_APPLIED} pairs of a data ` +
        "file and a delete file, which is the limit. Compact it, as Spark's rewrite_data_files does.",
    );
  }
}

export function isVector(details: Unchecked): boolean {
  const isPuffin = textIn(details, 'file_format').toUpperCase() === 'PUFFIN';
  return isPuffin && details.content === CONTENT.positionDeletes;
}
