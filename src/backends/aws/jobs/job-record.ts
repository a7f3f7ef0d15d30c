import type { ProgressReport, SavedProgress } from '../../../protocol/metrics/progress.ts';
import { hasEnded, type JobStatus } from '../wire/http.ts';
import { MAX_QUEUED_SECONDS } from '../wire/settings.ts';

/**
 * The version in the first field of the documents under `jobs/`, which outlive the deployment that
 * wrote them.
 */
export const RECORD_FORMAT = 1;

/** How long a lease lasts without renewal. After that, another driver may take the job over. */
export const LEASE_MS = 20_000;
/** A job that has had no driver for this long fails. A driver that arrives later finds it ended. */
export const MAX_UNOWNED_MS = MAX_QUEUED_SECONDS * 1000 + 60_000;
const TAKEOVER_RETRY_MS = 15_000;
const MAX_DEATHS_WITHOUT_PROGRESS = 3;
const MAX_MINUTES_WITHOUT_PROGRESS = 40;
/**
 * The most drivers that one job may have. The stack turns off Lambda's recursive loop detection so
 * that drivers can invoke their successors, and this limit replaces it.
 */
const MAX_TERMS = 1000;

/**
 * The stored state of a job, which includes its lease. The functions below are its state
 * transitions: each is pure, and returns the same object when there is nothing to change, so that
 * the registry can skip the write. A job that has ended never changes its `state` again.
 */
export interface JobRecord {
  readonly format: typeof RECORD_FORMAT;
  readonly status: JobStatus;
  /**
   * The driver invocation that holds the lease. It is absent while the job is queued or between
   * drivers.
   */
  readonly driverId?: string;
  /**
   * When the lease, or the last driver's back-off, runs out and another driver may claim the job.
   */
  readonly leaseEnd: number;
  /**
   * One entry for each driver that has held the lease: the log position at which it began. A
   * driver's index here is its term, which is part of the keys of its log and journal chunks.
   */
  readonly terms: readonly number[];
  readonly journal?: JournalEnd;
  readonly costs?: SavedProgress['costs'];
  /** The job's last progress: when the journal last grew, and how many drivers have died since. */
  readonly advance?: { readonly time: number; readonly deaths: number };
  /**
   * When a new driver was last invoked for the job. It keeps status requests from invoking one
   * each.
   */
  readonly summonedAt?: number;
  /** Set if the job is to be cancelled once its caller has stopped asking after it. */
  readonly wantedUntil?: number;
  /** Set from the job's end until that has been announced. */
  readonly isUnannounced?: boolean;
  /** When the job in `status.resumedBy` was given this one to carry on. */
  readonly resumedAt?: number;
}

/** The committed journal: the first `length` chunks that the driver of this term wrote. */
export interface JournalEnd {
  readonly term: number;
  readonly length: number;
}

/**
 * What a driver writes to the job's record. Progress, log and journal are captured at the same
 * instant.
 */
export interface DriverUpdate extends SavedProgress {
  readonly logEnd: number;
  readonly journal: JournalEnd | undefined;
}

export type FinalStatus = Pick<JobStatus, 'error' | 'result' | 'resultBytes'> & {
  readonly state: 'succeeded' | 'failed' | 'cancelled';
};

export type JobOrigin = Pick<JobStatus, 'applicationId' | 'resumes'>;

export function queued(id: string, name: string, now: number, origin?: JobOrigin): JobRecord {
  return {
    format: RECORD_FORMAT,
    status: { id, name, state: 'queued', ...origin, submittedAt: timestamp(now), logEnd: 0 },
    leaseEnd: now,
    terms: [],
  };
}

export function wantedFor(record: JobRecord, ms: number | undefined, now: number): JobRecord {
  return ms === undefined || hasEnded(record.status)
    ? record
    : { ...record, wantedUntil: now + ms };
}

export function isUnowned({ status, driverId, leaseEnd }: JobRecord, now: number): boolean {
  return !hasEnded(status) && (driverId === undefined || now > leaseEnd);
}

/**
 * Whether the last driver backed off to free the account's concurrency, and its delay is not over
 * yet.
 */
export function isBackingOff(record: JobRecord, now: number): boolean {
  return record.status.state === 'running' && !record.driverId && now < record.leaseEnd;
}

export function claimed(record: JobRecord, driverId: string, now: number): JobRecord {
  if (!isUnowned(record, now) || isBackingOff(record, now) || record.driverId === driverId)
    return record;
  const { time = now, deaths = 0 } = record.advance ?? {};
  const hasDied = record.driverId !== undefined;
  const advance = { time, deaths: deaths + Number(hasDied) };
  const giveUpReason = reasonToGiveUp({ ...record, advance }, now);
  if (giveUpReason) return failed(record, giveUpReason, now);

  const { startedAt = timestamp(now), stages, logEnd } = record.status;
  return {
    ...record,
    status: {
      ...record.status,
      state: 'running',
      startedAt,
      ...(hasDied && stages && { stages: withNoneRunning(stages) }),
    },
    driverId,
    leaseEnd: now + LEASE_MS,
    terms: [...record.terms, logEnd],
    advance,
  };
}

export function isHeldBy(record: JobRecord, driverId: string): boolean {
  return record.status.state === 'running' && record.driverId === driverId;
}

/**
 * Extends the lease. It skips the write while there is nothing new and most of the lease remains.
 */
export function renewed(
  record: JobRecord,
  update: DriverUpdate | undefined,
  now: number,
): JobRecord {
  const isUnwanted = !hasEnded(record.status) && now > (record.wantedUntil ?? Infinity);
  if (isUnwanted) return ended(record, { state: 'cancelled' }, now);
  const isNew = update && (update.logEnd !== record.status.logEnd || advances(record, update));
  if (!isNew && record.leaseEnd - now > 0.8 * LEASE_MS) return record;
  return { ...(update ? withUpdate(record, update, now) : record), leaseEnd: now + LEASE_MS };
}

/**
 * Whether the job has been cancelled under this driver, and the driver may still clear up.
 * It holds the lease meanwhile, and a job that carries this one on waits for that.
 */
export function isClearedUpBy(record: JobRecord, driverId: string, now: number): boolean {
  const isOvertaken = record.status.resumedBy !== undefined && now > record.leaseEnd;
  return record.status.state === 'cancelled' && record.driverId === driverId && !isOvertaken;
}

export function succeededBy(record: JobRecord, jobId: string, now: number): JobRecord {
  return { ...record, status: { ...record.status, resumedBy: jobId }, resumedAt: now };
}

export function withUpdate(record: JobRecord, update: DriverUpdate, now: number): JobRecord {
  const { report, costs, logEnd, journal } = update;
  return {
    ...record,
    status: { ...record.status, ...report, logEnd },
    costs,
    ...(advances(record, update) && { journal, advance: { time: now, deaths: 0 } }),
  };
}

export function released(record: JobRecord, delayMs: number, now: number): JobRecord {
  // Without a delay the lease ends in the past, so that a next driver whose clock is behind ours
  // can still claim it.
  const leaseEnd = delayMs > 0 ? now + delayMs : now - 1000;
  return { ...record, driverId: undefined, leaseEnd, summonedAt: delayMs > 0 ? undefined : now };
}

/**
 * Records that a takeover is being requested, if the lease has run out and no request was made
 * lately. It needs a journal, since that is where the new driver finds the job's work.
 */
export function withTakeoverRequested(record: JobRecord, now: number): JobRecord {
  const { journal, leaseEnd, summonedAt = 0 } = record;
  const isDue = now > leaseEnd && now > summonedAt + TAKEOVER_RETRY_MS;
  return journal && isUnowned(record, now) && isDue ? { ...record, summonedAt: now } : record;
}

export function ended(record: JobRecord, finalStatus: FinalStatus, now: number): JobRecord {
  if (hasEnded(record.status)) return record;
  return { ...record, status: { ...record.status, endedAt: timestamp(now), ...finalStatus } };
}

/** Fails a job that has long had no driver, so that its callers do not wait for ever. */
export function failedIfAbandoned(record: JobRecord, now: number): JobRecord {
  return now > record.leaseEnd + MAX_UNOWNED_MS ? abandoned(record, now) : record;
}

/** For when Lambda has dropped the job's event. Without a journal, no other driver can learn what to run. */
export function failedWithoutDriver(record: JobRecord, now: number): JobRecord {
  return !record.journal && isUnowned(record, now) ? abandoned(record, now) : record;
}

function abandoned(record: JobRecord, now: number): JobRecord {
  const what =
    record.status.state === 'queued'
      ? 'No driver started for this job.'
      : "The job's driver stopped without finishing, and no other took over.";
  const wayOut = "Check the account's Lambda concurrency and the driver function's log";
  return failed(record, `${what} ${wayOut}, then run it again.`, now);
}

function reasonToGiveUp({ advance, terms }: JobRecord, now: number): string | undefined {
  if (advance!.deaths > MAX_DEATHS_WITHOUT_PROGRESS) {
    return (
      `${advance!.deaths} drivers in a row died before they got any further. If the driver ` +
      "function's log shows that they ran out of memory, raise driverMemoryMb."
    );
  }
  if (now - advance!.time > MAX_MINUTES_WITHOUT_PROGRESS * 60_000) {
    return (
      `The job has got no further in ${MAX_MINUTES_WITHOUT_PROGRESS} minutes. Check that the account's ` +
      "Lambda concurrency leaves room for tasks, and that a job module's own code takes well " +
      "under the driver function's time limit."
    );
  }
  if (terms.length < MAX_TERMS) return undefined;
  return `The job has been through ${MAX_TERMS} drivers, which is the most. Split it into several.`;
}

function advances(record: JobRecord, { journal }: DriverUpdate): boolean {
  if (!journal) return false;
  return journal.term !== record.journal?.term || journal.length !== record.journal.length;
}

function withNoneRunning(stages: ProgressReport['stages']): ProgressReport['stages'] {
  return stages.map((stage) => ({ ...stage, running: 0 }));
}

function failed(record: JobRecord, message: string, now: number): JobRecord {
  return ended(record, { state: 'failed', error: { name: 'BackendError', message } }, now);
}

function timestamp(time: number): string {
  return new Date(time).toISOString();
}
