import type { SparkOptions } from '../../../application/settings.ts';
import type { DriverReply } from '../../../plan/driver-protocol.ts';
import type { Printed, TaskOutcome, TaskRequest } from '../../../plan/task.ts';
import type { ErrorReport } from '../../../support/errors.ts';
import type { Plan } from './http.ts';
import type { Parcel } from './parcel.ts';

/** From the api function to the driver function. A job's is asynchronous, and may come twice. */
export type DriverEvent =
  (JobWork & { readonly jobId: string }) | { readonly kind: 'quick-call'; readonly plan: Plan };

/** One action of a program that runs elsewhere, or a whole program. */
export type JobWork =
  | { readonly kind: 'job'; readonly plan: Plan }
  | { readonly kind: 'program'; readonly order: ProgramOrder };

export interface ProgramOrder {
  readonly appId: string;
  /** A job that was deployed with the stack, or one in its bucket. */
  readonly program: { readonly name: string } | { readonly key: string };
  readonly args: readonly string[];
  readonly options: Omit<SparkOptions, 'master' | 'taskMemoryMb'>;
}

export type QuickAnswer =
  | { readonly status: 'replied'; readonly reply: Parcel<DriverReply> }
  | { readonly status: 'threw'; readonly error: ErrorReport }
  /** It did not fit in one HTTP request, so it should be sent again as a job. */
  | { readonly status: 'too-slow' };

/** From the driver function to the task function, which answers with a parcel of `TaskAnswer`. */
export interface TaskEvent {
  readonly invokeId: string;
  readonly request: Parcel<TaskRequest>;
}

export interface TaskAnswer {
  readonly outcome: TaskOutcome;
  readonly printed: readonly Printed[];
}

/** The part of Lambda's context that the functions use. */
export interface Deadline {
  getRemainingTimeInMillis(): number;
}
