import type { DriverReply } from '../../../plan/driver-protocol.ts';
import type { Printed, TaskOutcome, TaskRequest } from '../../../plan/task.ts';
import type { ErrorReport } from '../../../support/errors.ts';
import type { Plan } from './http.ts';
import type { Parcel } from './parcel.ts';

/** From the api function to the driver function. A job's is asynchronous, and may come twice. */
export type DriverEvent =
  | { readonly kind: 'job'; readonly jobId: string; readonly plan: Plan }
  | { readonly kind: 'quick-call'; readonly plan: Plan };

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
