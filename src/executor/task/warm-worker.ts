import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { resourceLimits } from 'node:worker_threads';
import { Lru } from '../cache/lru.ts';
import { WarmCopies } from '../cache/warm-copies.ts';
import type { Snapshot } from '../../closures/snapshot.ts';
import type { Commands } from '../operators/commands.ts';
import type { Code } from '../../protocol/plan/job.ts';
import { WatchedClasses, type ClassTable } from '../../data/records/class-table.ts';
import { deserialize } from '../../data/records/clone.ts';
import { decodeRecords } from '../../data/records/codec.ts';
import { MemoryGauge } from '../spill/memory-gauge.ts';
import type { BlockingStore } from '../../base/store/blocking-store.ts';
import { inlineBytes, type Payload, type StoredPayload } from '../../base/store/payload.ts';
import { chunksOf, readChunks } from '../../base/store/read-ahead.ts';
import { getOrCreate } from '../../base/support/collections.ts';
import { unpackArchive } from '../../base/support/archive.ts';
import { sha256 } from '../../base/support/digest.ts';
import { readFromMirror } from '../../closures/restore/own-files.ts';
import { linkTree, unpackedTree } from '../../closures/restore/package-tree.ts';
import { WorkerEnvironment } from './environment.ts';
import { WorkerState } from './worker-state.ts';

const MEMORY_BYTES = resourceLimits.maxOldGenerationSizeMb! * 2 ** 20;
const SHARE_OF_HEAP = 0.4;

/** What a thread keeps from one task to the next. A new thread would give the same answers. */
export class WarmWorker {
  readonly host: BlockingStore & Commands;
  readonly folder: string;
  readonly copies: WarmCopies;
  readonly state = new WorkerState();
  readonly environment = new WorkerEnvironment();
  readonly gauge = new MemoryGauge(MEMORY_BYTES, () => this.#memory.evictAll());
  readonly #memory = new Lru<unknown>(MEMORY_BYTES * SHARE_OF_HEAP);
  readonly #folders = new Map<string, string>();
  readonly #mirrors = new Set<string>();

  constructor(host: BlockingStore & Commands, folder: string) {
    this.host = host;
    this.folder = folder;
    this.copies = new WarmCopies(this.#memory, folder);
  }

  bytes(payload: Payload): Buffer {
    return 'base64' in payload ? inlineBytes(payload) : Buffer.concat([...this.#chunks(payload)]);
  }

  snapshot(payload: Payload): Snapshot {
    if ('base64' in payload) return deserialize(this.bytes(payload)) as Snapshot;
    let snapshot = this.#memory.get(payload.key) as Snapshot | undefined;
    if (!snapshot) {
      snapshot = deserialize(this.bytes(payload)) as Snapshot;
      this.#memory.set(payload.key, snapshot, decodedSize(payload.end, snapshot.nodes.length));
    }
    return snapshot;
  }

  /** Instances belong to one task's classes, so of a value that has any only the bytes are kept. */
  sharedValue(payload: Payload, classes: ClassTable): unknown {
    if ('base64' in payload) return decodeRecords(this.bytes(payload), classes)[0];
    const kept = this.#memory.get(payload.key) as
      { value: unknown } | { bytes: Buffer } | undefined;
    if (kept) return 'value' in kept ? kept.value : decodeRecords(kept.bytes, classes)[0];
    const bytes = this.bytes(payload);
    const watched = new WatchedClasses(classes);
    const [value] = decodeRecords(bytes, watched);
    if (watched.seen.size > 0) this.#memory.set(payload.key, { bytes }, bytes.length);
    else this.#memory.set(payload.key, { value }, decodedSize(bytes.length, 1));
    return value;
  }

  async packages(appId: string, code: Code): Promise<readonly unknown[]> {
    const { packages, wholePackages, generation = 0 } = code;
    if (!packages) return [];
    const name = 'packages.mjs';
    const folder = this.folderWith(`${appId} ${generation}`, [[name, packages]]);
    const archive = wholePackages?.archive;
    const read = (): Iterable<Uint8Array> =>
      this.#chunks({ key: archive!.key, start: 0, end: archive!.size });
    if (wholePackages) linkTree(folder, archive && (await unpackedTree(archive, read)));
    return ((await import(pathToFileURL(join(folder, name)).href)) as { default: unknown[] })
      .default;
  }

  /** Lets tasks read these files by the paths that they have in the program. */
  async mirror(ownFiles: Code['ownFiles']): Promise<void> {
    if (!ownFiles) return readFromMirror(undefined);
    const folder = join(this.folder, sha256(JSON.stringify(ownFiles)).slice(0, 16));
    if (!this.#mirrors.has(folder)) await unpackArchive([this.bytes(ownFiles.archive)], folder);
    this.#mirrors.add(folder);
    readFromMirror({ paths: ownFiles.paths, folder });
  }

  /** A folder that holds just these files. Applications share none, nor the modules in one. */
  folderWith(appId: string, files: Code['files']): string {
    const digest = sha256(JSON.stringify([appId, files]));
    return getOrCreate(this.#folders, digest, () => {
      const folder = join(this.folder, digest.slice(0, 16));
      mkdirSync(folder, { recursive: true });
      for (const [name, content] of files) {
        writeFileSync(join(folder, name), this.bytes(content), { mode: 0o755 });
      }
      return folder;
    });
  }

  #chunks({ key: address, start, end }: StoredPayload): Iterable<Uint8Array> {
    return readChunks(this.host, chunksOf({ address, range: { start, end } }, false));
  }
}

/** A rough bound on the heap that decoded records take. */
function decodedSize(encodedBytes: number, recordCount: number): number {
  return 4 * encodedBytes + 64 * recordCount;
}
