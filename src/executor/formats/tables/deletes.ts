// Finds the deleted rows of a split. Deletes by key are turned into positions too, by reading the
// key columns first, so the scan itself need know nothing of them.
import { crc32 } from 'node:zlib';
import type { BlockingStore } from '../../../base/store/blocking-store.ts';
import { getOrCreate } from '../../../base/support/collections.ts';
import { FileError } from '../../../base/support/errors.ts';
import { wholeFile } from '../../../data/files/splits.ts';
import type { InputFile } from '../../../protocol/plan/driver-protocol.ts';
import { checkedLength } from '../limits.ts';
import { OpenFile } from '../open-file.ts';
import { isPlainObject } from '../options.ts';
import type { FileView } from '../parquet/file-view.ts';
import { leavesOf } from '../parquet/metadata/schema.ts';
import { readRows } from '../parquet/read-parquet.ts';
import type { DeletedRows } from '../parquet/rows/deleted-rows.ts';
import { NO_PUSHDOWN, type Predicate } from '../pushdown.ts';
import { conformingView } from './conform.ts';
import { blaming } from './faults.ts';
import type { Deletes, TableSchema, TableSplit } from './model.ts';
import { readDeletionVector } from './roaring.ts';

type Of<Kind extends Deletes['kind']> = Deletes & { readonly kind: Kind };

/** With these, two values are read alike only if they are equal. */
const EXACT = { bigint: true, dates: 'string', decimals: 'string' } as const;
/** As text in a Set, this many keys take about 400 MB. */
const MAX_DELETED_KEYS = 5_000_000;
/** A stored vector stands between its length and its checksum. */
const FRAME_BYTES = 4;

/** Serves the splits of one task, which often share their files of keys. */
export class DeleteFinder {
  readonly #store: BlockingStore;
  #recentKeys = { files: '', keys: new Set<string>() };

  constructor(store: BlockingStore) {
    this.#store = store;
  }

  mark(deleted: DeletedRows, file: OpenFile, split: TableSplit): void {
    const byKeys = new Map<string, Of<'equality'>[]>();
    const { schema, entry } = split;
    for (const one of entry.deletes) {
      if (one.kind === 'equality') getOrCreate(byKeys, one.keyIds.join(), () => []).push(one);
      else if (one.kind === 'positions') this.#markPositions(deleted, one);
      else this.#markVector(deleted, one, split);
    }
    for (const alike of byKeys.values()) {
      const columns = alike[0]!.keyIds.map((id) => ({ ...schema.deleteKeys![id]!, name: `${id}` }));
      const keySchema = { ...schema, columns };
      const keys = this.#keysIn(alike, keySchema, file);
      const reading = { path: file.path, partition: entry.partition, options: EXACT };
      const view = conformingView(keySchema, reading);
      let row = deleted.range.start;
      for (const batch of readRows(file, split, { view, options: EXACT, pushdown: NO_PUSHDOWN })) {
        for (const key of batch) {
          if (keys.has(keyText(key))) deleted.add(row, row + 1);
          row++;
        }
      }
    }
  }

  #markVector(deleted: DeletedRows, vector: Of<'vector' | 'inlineVector'>, data: InputFile): void {
    const { address } = vector.kind === 'vector' ? vector.file : data;
    blaming(address, 'a deletion vector', () => {
      const bytes =
        vector.kind === 'vector' ? this.#fetchVector(vector) : Buffer.from(vector.base64, 'base64');
      readDeletionVector(bytes, (start, end) => deleted.add(start, end));
    });
  }

  #fetchVector({ file, offset }: Of<'vector'>): Buffer {
    const length = checkedLength(file.size - offset);
    const framed = new OpenFile(this.#store, file).read(offset, file.size);
    if (framed.length < length) throw new Error('it ends early');
    const bytes = framed.subarray(FRAME_BYTES, -FRAME_BYTES);
    if (framed.readUInt32BE() !== bytes.length)
      throw new Error('it is not as long as its table says');
    if (framed.readUInt32BE(length - FRAME_BYTES) === crc32(bytes)) return bytes;
    throw new Error('its checksum does not match');
  }

  /** Such a file is sorted by path, so the filter spares reading the positions of other files. */
  #markPositions(deleted: DeletedRows, { file, dataPath }: Of<'positions'>): void {
    const predicate: Predicate = {
      kind: 'compare',
      operator: '===',
      left: { kind: 'field', path: ['file_path'] },
      right: { kind: 'constant', value: dataPath },
    };
    const request = {
      options: { columns: ['file_path', 'pos'] },
      pushdown: { ...NO_PUSHDOWN, predicate },
    };
    blaming(file.address, 'a file of position deletes', () => {
      for (const batch of readRows(new OpenFile(this.#store, file), wholeFile(file), request)) {
        for (const { file_path, pos } of batch as { file_path: string; pos: number }[]) {
          if (file_path === dataPath) deleted.add(pos, pos + 1);
        }
      }
    });
  }

  #keysIn(deletes: readonly Of<'equality'>[], keySchema: TableSchema, data: OpenFile): Set<string> {
    const files = deletes.map(({ file }) => file.address).join('\n');
    if (this.#recentKeys.files === files) return this.#recentKeys.keys;
    const keys = new Set<string>();
    this.#recentKeys = { files, keys };
    for (const { file } of deletes) {
      const opened = new OpenFile(this.#store, file);
      const request = {
        view: keyView(keySchema, opened.path),
        options: EXACT,
        pushdown: NO_PUSHDOWN,
      };
      blaming(file.address, 'a file of equality deletes', () => {
        for (const batch of readRows(opened, wholeFile(file), request)) {
          for (const key of batch) keys.add(keyText(key));
          if (keys.size > MAX_DELETED_KEYS) throw tooManyKeys(data);
        }
      });
    }
    return keys;
  }
}

/** A key that the file lacked would read as null, and would delete the rows that have a null. */
function keyView(keySchema: TableSchema, path: string): FileView {
  const view = conformingView(keySchema, { path, partition: {}, options: EXACT });
  return {
    ...view,
    columnsOf(footer) {
      const columns = view.columnsOf(footer);
      const isWhole = [...columns.values()].every((key) => leavesOf(key, 'with values').length > 0);
      if (!isWhole) throw new Error('it lacks a column of its key');
      return columns;
    },
  };
}

/** A key inside a struct that is null counts as null itself. */
function keyText(value: unknown): string {
  if (isPlainObject(value)) return Object.values(value).map(keyText).join();
  if (typeof value === 'string') return JSON.stringify(value);
  return value instanceof Buffer ? value.toString('hex') : String(value);
}

function tooManyKeys({ path }: OpenFile): FileError {
  return new FileError(
    `More than ${MAX_DELETED_KEYS} keys are deleted from ${path}, which is the limit. ` +
      "Compact the table, as Spark's rewrite_data_files does.",
  );
}
