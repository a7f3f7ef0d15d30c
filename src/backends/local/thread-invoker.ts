import { createRequire } from 'node:module';
import type { TaskOutcome, TaskRequest } from '../../plan/task.ts';
import type { InvokeOptions, Invoker } from '../../scheduler/invoker.ts';
import type { Storage } from '../../store/storage.ts';
import { Pool } from '../../support/concurrency.ts';
import { TaskHost } from '../../task/host.ts';

export interface ThreadInvokerOptions {
  readonly storage: Storage;
  readonly workers: number;
  readonly memoryMb?: number;
}

/** Starting more threads than this ahead of time would only slow a small job down. */
const MAX_WARMED_UP = 4;

/** Runs tasks on this machine's cores. */
export class ThreadInvoker implements Invoker {
  readonly capacity: number;
  readonly #hosts: readonly TaskHost[];
  readonly #idle: Pool<TaskHost>;

  constructor({ storage, workers, memoryMb }: ThreadInvokerOptions) {
    const threadPath = createRequire(import.meta.url).resolve('#thread');
    this.capacity = workers;
    this.#hosts = Array.from(
      { length: workers },
      () => new TaskHost({ storage, threadPath, memoryMb }),
    );
    this.#idle = new Pool(this.#hosts);
  }

  /** The pool lends its last hosts first. */
  warmUp(): void {
    for (const host of this.#hosts.slice(-MAX_WARMED_UP)) host.warmUp();
  }

  invoke(request: TaskRequest, options: InvokeOptions): Promise<TaskOutcome> {
    return this.#idle.use((host) => {
      options.signal.throwIfAborted();
      options.onStart?.();
      return host.run(request, options);
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.#hosts.map((host) => host.close()));
  }
}
