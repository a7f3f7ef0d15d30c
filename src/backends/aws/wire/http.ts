import type { ProgressReport } from '../../../protocol/metrics/progress.ts';
import type { DriverCall, DriverRequest } from '../../../protocol/plan/driver-protocol.ts';
import type { JobEvent } from '../../../protocol/plan/events.ts';
import type { Printed } from '../../../protocol/plan/task.ts';
import type { ErrorReport } from '../../../base/support/errors.ts';
import type { InlineOrStored } from './inline-or-stored.ts';

/** A body is forwarded in the driver's asynchronous event, which Lambda limits to 1 MiB. */
export const MAX_BODY_BYTES = 256 * 1024;

export const MAX_NAME_LENGTH = 200;

/**
 * The library's request to the driver. It is no public interface, and may change with
 * `PROTOCOL_VERSION`.
 */
export interface Plan {
  readonly version: number;
  readonly appId: string;
  readonly request: InlineOrStored<DriverRequest>;
}

/**
 * These calls run no task and are idempotent, so they are answered directly, with no job record.
 */
export const QUICK_CALLS = ['list', 'unpersist', 'clean'] as const satisfies DriverCall[];

/** The header in which the API says what an answer has cost, as the JSON of a `Usage`. */
export const USAGE_HEADER = 'flashover-usage';

export type JobState = 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled';

export function hasEnded({ state }: { readonly state: JobState }): boolean {
  return state !== 'queued' && state !== 'running';
}

/** The progress fields are absent until a driver has reported some. */
export interface JobStatus extends Partial<ProgressReport> {
  readonly id: string;
  readonly name: string;
  readonly state: JobState;
  /** A job module's `sc.applicationId`, which the jobs that carry it on share. */
  readonly applicationId?: string;
  /** The job that this one carries on. */
  readonly resumes?: string;
  /** The job that carries this one on. */
  readonly resumedBy?: string;
  readonly submittedAt: string;
  readonly startedAt?: string;
  readonly endedAt?: string;
  /** The position after the last output or event so far. */
  readonly logEnd: number;
  readonly error?: ErrorReport;
  /**
   * Set once there is a result. An action whose task failed also has a result, which describes the
   * failure.
   */
  readonly resultBytes?: number;
  /** The result itself, if it is small and has no integer that parsing would round. */
  readonly result?: unknown;
}

export type JobSummary = Pick<
  JobStatus,
  'id' | 'name' | 'state' | 'submittedAt' | 'startedAt' | 'endedAt' | 'cost'
>;

export interface JobPage {
  readonly jobs: readonly JobSummary[];
  /** What to pass as `after` for the next page, if there is one. */
  readonly next?: string;
}

export interface LogPage {
  readonly entries: readonly Printed[];
  readonly events: readonly JobEvent[];
  /** Where the next page starts. */
  readonly next: number;
}

/** The body of every error response. Errors from API Gateway itself have only the message. */
export interface Problem {
  readonly code: ProblemCode;
  readonly message: string;
}

export const PROBLEM_STATUS = {
  'bad-request': 400,
  'version-mismatch': 400,
  'not-found': 404,
  'method-not-allowed': 405,
  'no-result': 409,
  'cannot-resume': 409,
  'too-large': 413,
  'key-reused': 422,
  unavailable: 503,
} as const;

export type ProblemCode = keyof typeof PROBLEM_STATUS;
