import type { DriverCall, DriverReply, DriverRequest } from '../protocol/plan/driver-protocol.ts';
import type { Usage } from '../protocol/plan/metrics.ts';
import type { PackageDepot } from '../protocol/plan/packages.ts';
import type { RunOptions } from '../protocol/plan/task.ts';

/**
 * The default partition count on AWS. Even a new account, which is limited to ten concurrent
 * functions, can run this many tasks.
 */
export const CLOUD_PARALLELISM = 8;

/** One call of `sc.once`. */
export interface OnceCall {
  /** The same under each driver of a job. */
  readonly name: string;
  /** Of the function with all that it captures, if that can be known. */
  readonly digest?: string;
}

export interface OnceOutcome {
  readonly bytes: Uint8Array;
  readonly hasFailed: boolean;
}

/** What a job module has recorded for the drivers that will resume it. */
export interface JobMemory {
  recall(call: OnceCall): Promise<Uint8Array | undefined>;
  remember(call: OnceCall, outcome: OnceOutcome): Promise<void>;
}

/**
 * An application's connection to whatever runs its jobs: this machine's threads, or a stack on AWS.
 */
export interface Backend {
  /** The partition count to use when neither the user nor the data gives one. */
  readonly defaultParallelism: number;
  /** Present if the workers lack this machine's packages. */
  readonly depot?: PackageDepot;
  /** Present if the program may be run again from its top, by another driver. */
  readonly memory?: JobMemory;
  /** What the application has used outside its jobs, as for listings and calls to the API. */
  readonly overhead?: Partial<Usage>;
  /** Stores bytes under the application's `code` or `data` folder. */
  upload(key: string, bytes: Uint8Array): Promise<void>;
  /** Reads an object from the application's `results` folder. */
  download(key: string): Promise<Uint8Array>;
  /** Sends a request to the driver. If the driver throws, this rejects with the same error. */
  ask<C extends DriverCall>(
    request: DriverRequest<C> & { readonly call: C },
    options: RunOptions,
  ): Promise<DriverReply<C>>;
  /** Removes the application's data, and releases workers and connections. */
  stop(): Promise<void>;
}
