import { setImmediate } from 'node:timers/promises';
import type { BlockingStore } from '../../../base/store/blocking-store.ts';
import { asBuffer } from '../../../base/store/payload.ts';
import type { Address, Storage } from '../../../base/store/storage.ts';
import { FileError } from '../../../base/support/errors.ts';
import { displayPath } from '../../../data/files/paths.ts';
import type { InputFile } from '../../../protocol/plan/driver-protocol.ts';
import type { Batch } from '../../operators/flow.ts';
import { MAX_RECORD_BYTES, tooLarge } from '../limits.ts';
import { OpenFile } from '../open-file.ts';
import { blaming, type Unchecked } from './faults.ts';

/** A file of metadata. Its size is 0 if nothing has told it. */
export type MetadataFile = Pick<InputFile, 'address' | 'size'>;

/** The driver and the program hold every live file in memory. */
const MAX_LIVE_FILES = 500_000;
const FILES_AHEAD = 32;
const BYTES_AHEAD = 64 * 2 ** 20;
const URI = /^(?:([a-z][a-z\d+.-]*):)?(?:\/\/([^/]*))?\/(.*)$/is;

/** The driver's way to the files of one table. */
export class TableStore {
  readonly root: Address;
  readonly #storage: Storage;

  constructor(storage: Storage, root: Address) {
    this.#storage = storage;
    this.root = root;
  }

  /** The files in one of the table's folders, or nothing if there is no such folder. */
  async list(folder: string): Promise<InputFile[] | undefined> {
    const { store, root, key } = await this.#storage.locate(`${this.root}/${folder}`);
    const listing = await store.list(key);
    return listing?.objects.map(({ key, size }) => ({ address: root + key, size }));
  }

  async stat(address: Address): Promise<InputFile | undefined> {
    const { store, key } = await this.#storage.locate(address);
    const found = await store.stat(key);
    return found && { address, size: found.size, version: found.version };
  }

  async read({ address, size }: MetadataFile): Promise<Buffer> {
    const { store, key } = await this.#storage.locate(address);
    const range = { start: 0, end: MAX_RECORD_BYTES + 1 };
    const bytes = size <= MAX_RECORD_BYTES && (await store.get(key, { range }));
    if (bytes && bytes.length <= MAX_RECORD_BYTES) return asBuffer(bytes);
    throw tooLarge(displayPath(address), 'metadata', 'Have the writer cut it into smaller files.');
  }

  /** Reads files in order, and fetches the next ones meanwhile. */
  async *readEach<File extends MetadataFile>(
    files: readonly File[],
  ): AsyncGenerator<[File, Buffer], void> {
    const started: Promise<Buffer>[] = [];
    let bytesAhead = 0;
    for (const [i, file] of files.entries()) {
      for (let next; (next = files[i + started.length]); bytesAhead += next.size) {
        const isFull = started.length >= FILES_AHEAD || bytesAhead + next.size > BYTES_AHEAD;
        if (isFull && started.length > 0) break;
        const bytes = this.read(next);
        // Its failure is raised when its turn comes.
        bytes.catch(() => {});
        started.push(bytes);
      }
      bytesAhead -= file.size;
      yield [file, await started.shift()!];
    }
  }

  /**
   * The address of a file that the metadata names by a relative path or a URI. Whoever can write a
   * remote table must not be able to lead its readers to their own disks or to another server.
   */
  addressOf(path: string): Address {
    const [isAbsolute, written, authority = '', key] = URI.exec(path) ?? [];
    if (!isAbsolute) return `${this.root}/${path}`;
    const [, ownScheme = '', ownAuthority] = URI.exec(`${this.root}/`)!;
    const scheme = written?.toLowerCase().replace(/^s3[an]$/, 's3');
    const isHdfs = (name: string): boolean => name.endsWith('hdfs');
    if (scheme === 's3' && !isHdfs(ownScheme)) return `s3://${authority}/${key}`;
    if (!scheme || scheme === ownScheme || (isHdfs(scheme) && isHdfs(ownScheme))) {
      return `${ownScheme}://${ownAuthority}/${key}`;
    }
    throw new FileError(
      `The table ${displayPath(this.root)} has the file ${path.slice(0, 500)}, which is in another ` +
        'kind of store. Write a copy of the table with all of its files in one.',
    );
  }

  checkFileCount(count: number): void {
    if (count <= MAX_LIVE_FILES) return;
    throw new FileError(
      `The table ${displayPath(this.root)} has more than ${MAX_LIVE_FILES} files, which is the ` +
        'limit. Compact it into larger ones.',
    );
  }
}

/** Lets the readers that tasks use read a file that the driver has fetched. */
export function openFetched(address: Address, bytes: Buffer): OpenFile {
  const store: Pick<BlockingStore, 'get'> = {
    get:
      (_, { range }) =>
      () =>
        bytes.subarray(range?.start, range?.end),
  };
  return new OpenFile(store as BlockingStore, { address, size: bytes.length });
}

/** Goes through a file of metadata. Between batches the driver can renew its lease. */
export async function forEachRecord(
  file: { readonly address: Address; readonly what: string },
  batches: Iterator<Batch, void>,
  visit: (record: Unchecked) => void,
): Promise<void> {
  function visitBatch(): boolean {
    const { done, value: batch } = batches.next();
    if (!done) for (const record of batch) visit(record as Unchecked);
    return !done;
  }
  while (blaming(file.address, file.what, visitBatch)) await setImmediate();
}
