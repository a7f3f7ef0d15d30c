import type {
  DriverCall,
  DriverReply,
  DriverRequest,
} from '../../../protocol/plan/driver-protocol.ts';
import type { Job } from '../../../protocol/plan/job.ts';
import type { RunOptions } from '../../../protocol/plan/task.ts';
import { Driver } from '../../../scheduler/driver.ts';
import type { Billing } from '../../../scheduler/job-monitor.ts';
import type { Storage } from '../../../base/store/storage.ts';
import { CLOUD_PARALLELISM, type Backend } from '../../../backends/backend.ts';
import { LambdaInvoker, type LambdaInvokerOptions } from './invoker/lambda-invoker.ts';
import type { Copy } from './reuse/stash.ts';
import { type S3Routes, transferWarnings } from './transfer-warning.ts';

export interface InDriverOptions {
  readonly appId: string;
  readonly storage: Storage;
  readonly tasks: LambdaInvokerOptions;
  readonly billing: Billing;
  readonly copy: Copy;
  readonly routes?: S3Routes;
}

/** The back end of one application, from inside the driver function. */
export class InDriverBackend implements Backend {
  readonly defaultParallelism = CLOUD_PARALLELISM;
  readonly storage: Storage;
  readonly copy: Copy;
  readonly #appId: string;
  readonly #routes: S3Routes | undefined;
  readonly #warnedOf = new Set<string>();
  readonly #invoker: LambdaInvoker;
  readonly #driver: Driver;

  constructor({ appId, storage, tasks, billing, copy, routes }: InDriverOptions) {
    this.#appId = appId;
    this.storage = storage;
    this.copy = copy;
    this.#routes = routes;
    this.#invoker = new LambdaInvoker(tasks);
    this.#driver = new Driver({ storage, invoker: this.#invoker, billing });
  }

  upload(key: string, bytes: Uint8Array): Promise<void> {
    return this.storage.scratch.put(key, bytes);
  }

  download(key: string): Promise<Uint8Array> {
    return this.storage.scratch.get(key);
  }

  async ask<C extends DriverCall>(
    request: DriverRequest<C> & { readonly call: C },
    options: RunOptions,
  ): Promise<DriverReply<C>> {
    const asked = request as DriverRequest;
    if (asked.call === 'run' && !options.journal?.spent)
      await this.#warnOfTransfer(asked.job, options);
    return this.#driver.handle<C>(this.#appId, request, options);
  }

  /** Closes the connections, but keeps the application's data for its next request. */
  close(): void {
    this.#invoker.close();
  }

  async stop(): Promise<void> {
    this.close();
    await this.ask({ call: 'clean' }, { signal: new AbortController().signal, onPrint() {} });
  }

  async #warnOfTransfer(job: Job, { onPrint }: RunOptions): Promise<void> {
    for (const [way, warning] of this.#routes ? await transferWarnings(job, this.#routes) : []) {
      if (!this.#warnedOf.has(way)) onPrint({ stream: 'stderr', text: `Warning: ${warning}\n` });
      this.#warnedOf.add(way);
    }
  }
}
