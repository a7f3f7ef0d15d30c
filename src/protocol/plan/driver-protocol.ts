import type { Payload } from '../../base/store/payload.ts';
import type { Address } from '../../base/store/storage.ts';
import type { InputPaths } from './input-paths.ts';
import type { Job } from './job.ts';
import type { TaskFailure } from './task.ts';

/** Changes whenever a client and a deployed stack of different versions would disagree. */
export const PROTOCOL_VERSION = 3;

/** All that an application asks of the driver. Requests and replies are plain JSON. */
export interface DriverCalls {
  run: { request: { readonly job: Job }; reply: JobOutcome };
  /** Finds the files that some paths name. */
  list: { request: ListRequest; reply: readonly InputFile[] };
  /** Removes what one persisted RDD has stored. */
  unpersist: { request: { readonly rddId: number }; reply: null };
  /** Removes all that the application has stored, or else only the folder of its trial save. */
  clean: { request: { readonly trialFolder?: Address }; reply: null };
}

/** The hidden folder in which `flashover doctor` tries a save. */
export function trialFolderName(appId: string): string {
  return `_flashover-doctor-${appId}`;
}

export type DriverCall = keyof DriverCalls;

export type DriverRequest<C extends DriverCall = DriverCall> = {
  [Call in DriverCall]: { readonly call: Call } & DriverCalls[Call]['request'];
}[C];

export type DriverReply<C extends DriverCall = DriverCall> = DriverCalls[C]['reply'];

export interface ListRequest extends InputPaths {
  /**
   * Each path names a table, whose live files are wanted. With `parquet`, a path may or may not
   * lead to one. A table's files come with what it says of them: see `formats/tables/model.ts`.
   */
  readonly as?: TableChoice | { readonly format: 'parquet' };
  /** Whether to mark the files that were saved with no header. */
  readonly marksHeaderless?: boolean;
  /** The one path is an output folder's address, and only a sample of its files is wanted. */
  readonly isSample?: boolean;
}

export type TableChoice =
  | { readonly format: 'delta'; readonly version?: number }
  | { readonly format: 'iceberg'; readonly snapshot?: string };

export interface InputFile {
  readonly address: Address;
  readonly size: number;
  /** A table's file may have none, since a table never changes a file that it has written. */
  readonly version?: string;
  /** See `data/files/headerless.ts`. */
  readonly isHeaderless?: boolean;
}

export type JobOutcome = JobSuccess | JobFailure;

export interface JobSuccess {
  readonly status: 'succeeded';
  /** The records of each partition asked for, in the order asked. */
  readonly results: readonly Payload[];
  /** Accumulator updates, in stage and partition order. */
  readonly accumulated: readonly Payload[];
  /** The shuffles and caches that this job found or left with every partition stored. */
  readonly complete: readonly number[];
}

/** One task has used up its attempts. */
export interface JobFailure {
  readonly status: 'failed';
  readonly stageId: number;
  readonly partition: number;
  readonly attempts: number;
  readonly failure: TaskFailure;
}
