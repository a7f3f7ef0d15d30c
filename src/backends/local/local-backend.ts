import { totalmem } from 'node:os';
import { StoreMeter } from '../../protocol/metrics/store-meter.ts';
import type {
  DriverCall,
  DriverReply,
  DriverRequest,
} from '../../protocol/plan/driver-protocol.ts';
import type { RunOptions } from '../../protocol/plan/task.ts';
import { Driver } from '../../scheduler/driver.ts';
import { FolderStore } from '../../base/store/folder-store.ts';
import { Storage, type FileSystem } from '../../base/store/storage.ts';
import { webHdfsFileSystems } from '../../base/store/hdfs/webhdfs-store.ts';
import { createTempFolder, removeTempFolder } from '../../base/support/temp-folder.ts';
import type { Backend } from '../backend.ts';
import { ThreadInvoker } from './thread-invoker.ts';

export interface LocalBackendOptions {
  readonly appId: string;
  readonly workers: number;
  readonly taskMemoryMb?: number;
}

const SHARE_OF_MEMORY = 0.75;

/** Runs an application in this process, with a temporary folder for its store. */
export class LocalBackend implements Backend {
  readonly defaultParallelism: number;
  /** Counts the requests that listing the inputs would take on S3. */
  readonly overhead = new StoreMeter();
  readonly #appId: string;
  readonly #folder = createTempFolder();
  readonly #store = new FolderStore(this.#folder);
  readonly #invoker: ThreadInvoker;
  readonly #driver: Driver;
  readonly #lister: Driver;

  constructor({ appId, workers, taskMemoryMb = defaultMemoryMb(workers) }: LocalBackendOptions) {
    const storage = new Storage(this.#store, {
      file: () => new FolderStore('/'),
      s3: lazyS3(),
      ...webHdfsFileSystems,
    });
    this.defaultParallelism = workers;
    this.#appId = appId;
    this.#invoker = new ThreadInvoker({ storage, workers, memoryMb: taskMemoryMb });
    this.#driver = new Driver({ storage, invoker: this.#invoker });
    this.#lister = new Driver({ storage: this.overhead.watch(storage), invoker: this.#invoker });
    this.#invoker.warmUp();
  }

  upload(key: string, bytes: Uint8Array): Promise<void> {
    return this.#store.put(key, bytes);
  }

  download(key: string): Promise<Uint8Array> {
    return this.#store.get(key);
  }

  ask<C extends DriverCall>(
    request: DriverRequest<C> & { readonly call: C },
    options: RunOptions,
  ): Promise<DriverReply<C>> {
    const driver = request.call === 'list' ? this.#lister : this.#driver;
    return driver.handle<C>(this.#appId, request, options);
  }

  async stop(): Promise<void> {
    await this.#invoker.close();
    removeTempFolder(this.#folder);
  }
}

/** An equal share of the memory that this process may use, within sensible bounds. */
function defaultMemoryMb(workers: number): number {
  const bytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.round(Math.min(4096, Math.max(512, (bytes * SHARE_OF_MEMORY) / workers / 2 ** 20)));
}

/**
 * Loads the AWS SDK at the first `s3://` path, because loading it takes longer than a small job
 * runs.
 */
function lazyS3(): FileSystem {
  let loaded: Promise<FileSystem> | undefined;
  return async (bucket) => {
    loaded ??= import('../../base/store/s3/s3-store.ts').then(({ s3FileSystem }) => s3FileSystem());
    return (await loaded)(bucket);
  };
}
