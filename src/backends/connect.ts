import { availableParallelism } from 'node:os';
import type { DriverCall, DriverReply, DriverRequest } from '../protocol/plan/driver-protocol.ts';
import { lazyDepot } from '../protocol/plan/packages.ts';
import type { RunOptions } from '../protocol/plan/task.ts';
import { UsageError } from '../base/support/errors.ts';
import { show } from '../base/support/show.ts';
import type { CloudBackendOptions } from './aws/cloud-backend.ts';
import { CLOUD_PARALLELISM, type Backend } from './backend.ts';
import { LocalBackend } from './local/local-backend.ts';

export interface Destination {
  readonly master: string;
  readonly appName: string;
  readonly taskMemoryMb?: number;
}

export function isLocalMaster(master: string): boolean {
  return /^local(\[|$)/.test(master);
}

export function connect(appId: string, { master, appName, taskMemoryMb }: Destination): Backend {
  const local = /^local(?:\[([1-9]\d*|\*)\])?$/.exec(master);
  if (local) {
    const workers = local[1] === '*' ? availableParallelism() : Number(local[1] ?? 1);
    return new LocalBackend({ appId, workers, taskMemoryMb });
  }
  if (/^(aws|https?):\/\/./.test(master)) return new LazyCloudBackend({ master, appId, appName });
  throw new UsageError(
    `${show(master)} is not a master. Use local, local[N], local[*], aws://<stack name> ` +
      "or the URL of the stack's API.",
  );
}

/** Loads the AWS SDK at the first request, so that local runs never pay for it. */
class LazyCloudBackend implements Backend {
  readonly defaultParallelism = CLOUD_PARALLELISM;
  readonly depot = lazyDepot(async () => (await this.#backend()).depot!);
  readonly #load: () => Promise<Backend>;
  #loaded: Promise<Backend> | undefined;
  #ready: Backend | undefined;

  constructor(options: CloudBackendOptions) {
    this.#load = async () => {
      const { CloudBackend } = await import('./aws/cloud-backend.ts');
      return (this.#ready = new CloudBackend(options));
    };
  }

  get overhead(): Backend['overhead'] {
    return this.#ready?.overhead;
  }

  async upload(key: string, bytes: Uint8Array): Promise<void> {
    return (await this.#backend()).upload(key, bytes);
  }

  async download(key: string): Promise<Uint8Array> {
    return (await this.#backend()).download(key);
  }

  async ask<C extends DriverCall>(
    request: DriverRequest<C> & { readonly call: C },
    options: RunOptions,
  ): Promise<DriverReply<C>> {
    return (await this.#backend()).ask<C>(request, options);
  }

  async stop(): Promise<void> {
    await (await this.#loaded)?.stop();
  }

  #backend(): Promise<Backend> {
    return (this.#loaded ??= this.#load());
  }
}
