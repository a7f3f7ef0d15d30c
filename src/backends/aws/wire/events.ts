import type { ErrorReport } from '../../../base/support/errors.ts';
import type { SparkOptions } from '../../../protocol/options.ts';
import type { DriverReply } from '../../../protocol/plan/driver-protocol.ts';
import type { Usage } from '../../../protocol/plan/metrics.ts';
import type { Printed, TaskOutcome, TaskRequest } from '../../../protocol/plan/task.ts';
import type { Plan } from './http.ts';
import type { InlineOrStored } from './inline-or-stored.ts';

export type DriverEvent = JobOrder | { readonly kind: 'quick-call'; readonly plan: Plan };

/**
 * Asks a driver to run a job. The api function or the job's previous driver sends it by an
 * asynchronous invoke, which Lambda may deliver more than once.
 */
export type JobOrder = (JobWork | Resumption) & { readonly jobId: string };

/** Tells a driver to take a job over. It finds the job's work in the journal. */
export interface Resumption {
  readonly kind: 'resume';
}

/** One action of a program that runs elsewhere, or a whole program. */
export type JobWork =
  | { readonly kind: 'job'; readonly plan: Plan }
  | { readonly kind: 'program'; readonly order: ProgramOrder };

export interface ProgramOrder {
  readonly appId: string;
  /**
   * `key` is where the job module is in the bucket. One that was deployed with the stack has a
   * `name` too, and the job's first driver copies it there.
   */
  readonly program: { readonly name?: string; readonly key?: string };
  readonly args: readonly string[];
  readonly options: Omit<SparkOptions, 'master' | 'taskMemoryMb'>;
  readonly resumes?: Ancestry;
}

/** The failed or cancelled jobs that a job carries on. */
export interface Ancestry {
  /** Latest first. */
  readonly jobIds: readonly string[];
  /** When the first of them to get a driver began. */
  readonly startedAt?: string;
}

/** `usage` is that of the driver function. */
export type QuickAnswer = { readonly usage?: Usage } & (
  | { readonly status: 'replied'; readonly reply: InlineOrStored<DriverReply> }
  | { readonly status: 'threw'; readonly error: ErrorReport }
  /**
   * The call did not finish within one HTTP request's time limit, so the client sends it again as a
   * job.
   */
  | { readonly status: 'too-slow' }
);

/** What the driver sends to the task function, which returns an `InlineOrStored<TaskAnswer>`. */
export interface TaskEvent {
  readonly invokeId: string;
  /** For the function's log. */
  readonly jobId?: string;
  readonly request: InlineOrStored<TaskRequest>;
  /**
   * The time from which the driver may have handed over. From then on the task writes heartbeats to
   * the store, and stores its answer there too, so that the next driver can find both.
   */
  readonly unattendedFrom?: number;
}

export const HEARTBEAT_MS = 3000;

export interface TaskAnswer {
  readonly outcome: TaskOutcome;
  readonly printed: readonly Printed[];
}

/** The part of Lambda's context that the functions use. */
export interface LambdaContext {
  getRemainingTimeInMillis(): number;
}
