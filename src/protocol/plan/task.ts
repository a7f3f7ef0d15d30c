import type { Payload } from '../../base/store/payload.ts';
import type { Address } from '../../base/store/storage.ts';
import type { ErrorReport } from '../../base/support/errors.ts';
import type { CallChannel, Rejections } from './calls.ts';
import type { JobEvent } from './events.ts';
import type { Code, Partitioning } from './job.ts';
import type { Journal } from './journal.ts';
import type { TaskMetrics, Usage } from './metrics.ts';
import type { CachedCopy, Pipeline } from './pipeline.ts';

/** One attempt at one partition of a stage: all that a worker needs, as plain JSON. */
export interface TaskRequest {
  readonly appId: string;
  readonly stageId: number;
  readonly partition: number;
  /** Counts from 0. */
  readonly attemptNumber: number;
  /** Unique in the application. It ends the key of every object that the attempt writes. */
  readonly attemptId: string;
  readonly code: Code;
  readonly pipeline: Pipeline;
  readonly output: TaskOutput;
  readonly callChannel?: CallChannel;
}

export type TaskOutput =
  | { readonly kind: 'result'; readonly maxInlineBytes?: number }
  | {
      readonly kind: 'shuffle';
      readonly folder: string;
      readonly partitioning: Partitioning;
      /** How many reducers share one entry in the table of offsets. */
      readonly stride: number;
      /** Whether to compress the blocks, if the worker has a fast way to. */
      readonly compressed: boolean;
    }
  /** Joins the blocks that several map tasks wrote for the same few reducers. */
  | {
      readonly kind: 'merge';
      readonly folder: string;
      readonly firstReducer: number;
      readonly reducerCount: number;
    }
  /** Moves staged files into place, for a driver that has too many to move alone. */
  | { readonly kind: 'publish'; readonly moves: readonly Move[] };

/** Both addresses are in one store. */
export interface Move {
  readonly from: Address;
  readonly to: Address;
}

/** An attempt ends in exactly one of these ways. */
export type TaskOutcome = (TaskSuccess | TaskFailure) & {
  readonly metrics?: TaskMetrics;
  /** What AWS charges for the invoke, as the task function has measured it. */
  readonly billed?: Usage;
};

export interface TaskSuccess {
  readonly status: 'succeeded';
  /** The records of a task whose output is `result`. */
  readonly result?: Payload;
  /** Roughly the memory that those records would take. */
  readonly resultBytes?: number;
  /** The objects of a task whose output is `shuffle` or `merge`. */
  readonly shuffled?: readonly ShuffleObject[];
  readonly cached: readonly CachedPartition[];
  readonly spilledBytes?: number;
  /** The names of the files that the task has staged in the job's output folder. */
  readonly files?: readonly string[];
  /** For the steps that have a `maxRejected`. */
  readonly rejections?: readonly Rejections[];
  /** What the task added to accumulators, as encoded records. */
  readonly accumulated?: Payload;
}

export type TaskFailure =
  | {
      readonly status: 'threw';
      readonly error: ErrorReport;
      /** Set if a service that the task calls may be to blame, so that waiting could help. */
      readonly mayPass?: boolean;
      /** Set if another attempt would fail too, or would repeat calls that have been paid for. */
      readonly isFinal?: boolean;
      /** The start of the record that a function threw on, and the file that it came from. */
      readonly record?: string;
      readonly file?: string;
    }
  /** An object that an earlier task wrote is gone or damaged. */
  | { readonly status: 'input-lost'; readonly address: Address }
  | {
      readonly status: 'exited' | 'out-of-memory' | 'timed-out' | 'unreachable';
      readonly detail: string;
    };

/** The blocks of neighbouring reducers, one after another. */
export interface ShuffleObject {
  readonly key: string;
  readonly firstReducer: number;
  /** Where each reducer's block ends. An empty block ends where the one before it does. */
  readonly ends: readonly number[];
  /** Present if each of `ends` stands for this many reducers. The name is part of the manifest format. */
  readonly step?: number;
}

export interface CachedPartition {
  readonly cacheId: number;
  readonly partition: number;
  readonly copy: CachedCopy;
}

/** Something that a task printed. */
export interface Printed {
  readonly stream: 'stdout' | 'stderr';
  readonly text: string;
}

export interface TaskOptions {
  /** Stops the work. The call then rejects with the signal's reason. */
  readonly signal: AbortSignal;
  readonly onPrint: (printed: Printed) => void;
}

export interface RunOptions extends TaskOptions {
  readonly onEvent?: (event: JobEvent) => void;
  /** For a job that another driver may have begun, or may have to finish. */
  readonly journal?: Journal;
}
