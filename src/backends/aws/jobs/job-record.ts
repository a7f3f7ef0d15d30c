import type { ProgressReport } from '../../../metrics/progress.ts';
import type { ErrorReport } from '../../../support/errors.ts';
import { hasEnded, type JobStatus } from '../wire/http.ts';
import { MAX_QUEUED_SECONDS } from '../wire/settings.ts';

/** The first field of every document under `jobs/`. Records outlive the code that wrote them. */
export const RECORD_FORMAT = 1;

/** How long a driver may stay silent before its job counts as lost. */
export const LEASE_MS = 45_000;

/**
 * All that is known of a job. It changes only through the functions below, each of which gives
 * back the record itself when there is nothing to do. A job that has ended keeps its state.
 */
export interface JobRecord {
  readonly format: typeof RECORD_FORMAT;
  readonly status: JobStatus;
  /** The one driver invocation that may run the job. */
  readonly driverId?: string;
  /** When the job is given up, unless a driver has been heard from. */
  readonly leaseEnd: number;
}

/** What a driver reports while it runs a job. */
export type News = ProgressReport & Pick<JobStatus, 'logEnd'>;

export type Ending = Pick<JobStatus, 'error' | 'result' | 'resultBytes'> & {
  readonly state: 'succeeded' | 'failed' | 'cancelled';
};

export function queued(id: string, name: string, now: number): JobRecord {
  return {
    format: RECORD_FORMAT,
    status: { id, name, state: 'queued', submittedAt: timestamp(now), logEnd: 0 },
    leaseEnd: now + MAX_QUEUED_SECONDS * 1000 + LEASE_MS,
  };
}

export function claimed(record: JobRecord, driverId: string, now: number): JobRecord {
  if (record.status.state !== 'queued') return record;
  const status = { ...record.status, state: 'running', startedAt: timestamp(now) } as const;
  return { ...record, status, driverId, leaseEnd: now + LEASE_MS };
}

export function isHeldBy(record: JobRecord, driverId: string): boolean {
  return record.status.state === 'running' && record.driverId === driverId;
}

/** Skips the write while the log has not grown and most of the lease remains. */
export function renewed(record: JobRecord, news: News, now: number): JobRecord {
  if (news.logEnd === record.status.logEnd && record.leaseEnd - now > 0.8 * LEASE_MS) return record;
  return { ...informed(record, news), leaseEnd: now + LEASE_MS };
}

export function informed(record: JobRecord, news: News): JobRecord {
  return { ...record, status: { ...record.status, ...news } };
}

export function ended(record: JobRecord, ending: Ending, now: number): JobRecord {
  if (hasEnded(record.status)) return record;
  return { ...record, status: { ...record.status, endedAt: timestamp(now), ...ending } };
}

/** Fails a job whose driver never came or has gone silent, so that no one waits for ever. */
export function failedIfAbandoned(record: JobRecord, now: number): JobRecord {
  if (now <= record.leaseEnd) return record;
  const message =
    record.status.state === 'queued'
      ? "No driver started for this job. Check the account's Lambda concurrency and the driver " +
        "function's log, then run it again."
      : "The job's driver stopped without finishing. Run it again; if the driver function's log " +
        'shows that it ran out of memory, raise driverMemoryMb.';
  const error: ErrorReport = { name: 'BackendError', message };
  return ended(record, { state: 'failed', error }, now);
}

function timestamp(time: number): string {
  return new Date(time).toISOString();
}
