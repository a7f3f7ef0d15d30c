/*
 * The journal and the lease.
 *
 * A job can outlast a Lambda invocation. Its driver can also die at any moment, and Lambda can
 * deliver one event twice. So a job is run by a series of drivers, of which only one may act at a
 * time, and each must go on from where the last one stopped. One driver's turn is a session, and
 * its number in the series is its term.
 *
 * The job's record in S3 changes only by compare-and-swap, and holds both:
 * - the lease: which driver owns the job, and until when;
 * - the journal's end: which of the journal's chunks are committed.
 *
 *   driver 0   claim ─ commit ─ commit ─ release ─┐ invokes the next
 *   driver 1                                      claim ─ commit ─ (dies)
 *   driver 2                                             the lease runs out ─ claim ─ commit ─ end
 *
 * A session, as `run-session.ts` runs it:
 * 1. Claim the lease. If another driver holds it, do nothing.
 * 2. Read the committed journal. It has the job's work, and the entries from which the scheduler
 *    rebuilds its state: tasks finished or failed, data lost, and the phase of a save.
 * 3. Work, appending entries in memory. About once a second, and before anything irreversible,
 *    commit: store the new journal and log chunks, then swap the record to point to them. The same
 *    swap renews the lease.
 * 4. Record the job's end or, shortly before Lambda's time limit, hand over: commit, release the
 *    lease and invoke the next driver. A driver whose tasks are all throttled hands over early, and
 *    delays its successor, to free the account's concurrency.
 *
 * If a driver dies, its lease runs out. Lambda's retry of the event, or the api function when it is
 * next asked about the job, then starts a driver that takes over.
 *
 * Invariants:
 * - The swap is the only commit point, so the journal, the log and the progress always agree.
 * - Chunks are keyed by term, so a driver that has been replaced cannot overwrite its successor's.
 * - The scheduler checks the lease before each of its writes (`scheduler/fence.ts`).
 * - Work that was not committed is done again. That is safe, because each attempt of a task writes
 *   under its own id, and only the attempt that the journal names is used.
 */
import type { JobRegistry } from '../../../backends/aws/jobs/job-registry.ts';
import type { JobState } from '../../../backends/aws/wire/http.ts';
import { log } from '../../../base/support/log.ts';
import { costOf, NO_REQUESTS } from '../../../protocol/metrics/cost.ts';
import { Progress } from '../../../protocol/metrics/progress.ts';
import type { JobEvent } from '../../../protocol/plan/events.ts';
import { HandOver, type Journal } from '../../../protocol/plan/journal.ts';
import type { Usage } from '../../../protocol/plan/metrics.ts';
import type { RunOptions } from '../../../protocol/plan/task.ts';
import type { ObjectStore } from '../../../base/store/object-store.ts';
import { Pool } from '../../../base/support/concurrency.ts';
import { JobJournal } from '../../../backends/aws/jobs/job-journal.ts';
import { JobLogWriter } from '../../../backends/aws/jobs/job-log.ts';
import type {
  FinalStatus,
  JobRecord,
  DriverUpdate,
} from '../../../backends/aws/jobs/job-record.ts';
import type { InvokeMeter } from '../common/function-meter.ts';
import type { DriverDeadline } from './invoker/lambda-invoker.ts';
import type { Lease } from './lease.ts';

const MIN_BACKOFF_MS = 5000;
const MAX_BACKOFF_MS = 30_000;
/** The request that started the job, and wrote its record, its order and its idempotency key. */
const STARTING: Partial<Usage> = {
  apiRequests: 1,
  invokes: 1,
  requests: { ...NO_REQUESTS, put: 3 },
};
/** The last log chunk and record, which hold the cost and so are written after it is known. */
const CLOSING: Partial<Usage> = { requests: { ...NO_REQUESTS, get: 3, put: 3 } };

export interface SessionStart {
  readonly store: ObjectStore;
  readonly registry: JobRegistry;
  readonly lease: Lease;
  readonly record: JobRecord;
  readonly endsAt: number;
  readonly meter: InvokeMeter;
}

/**
 * One driver invocation's hold on a job: its lease, and the journal, log and progress that it
 * carries on.
 */
export class DriverSession implements DriverDeadline {
  readonly jobId: string;
  /** When the job's first driver began. */
  readonly startedAt: string;
  /** How many drivers the job has had before this one. */
  readonly term: number;
  readonly store: ObjectStore;
  readonly registry: JobRegistry;
  readonly endsAt: number;
  readonly journal: JobJournal;
  readonly progress: Progress;
  /**
   * The signal aborts with a `HandOver` as its reason when another driver is to carry the job on.
   */
  readonly options: Required<Omit<RunOptions, 'journal'>>;
  /** How long the next driver must wait before it may claim the job. */
  #delayMs = 0;
  #lastEvent: JobEvent | undefined;
  readonly #lease: Lease;
  readonly #meter: InvokeMeter;
  readonly #log: JobLogWriter;
  readonly #handingOver = new AbortController();
  readonly #writing = new Pool([null]);

  constructor({ store, registry, lease, record, endsAt, meter }: SessionStart) {
    const { id, logEnd, stages, metrics, cost } = record.status;
    const { costs, terms } = record;
    this.jobId = id;
    this.startedAt = record.status.startedAt!;
    this.term = terms.length - 1;
    this.store = store;
    this.registry = registry;
    this.#meter = meter;
    this.endsAt = endsAt;
    this.journal = new JobJournal(store, id, this.term);
    this.progress = new Progress(
      costs && { report: { stages: stages!, metrics: metrics!, cost: cost! }, costs },
    );
    this.#lease = lease;
    this.#log = new JobLogWriter(store, id, this.term, logEnd);
    this.options = {
      signal: AbortSignal.any([lease.over, this.#handingOver.signal]),
      onPrint: (printed) => this.#log.append(printed),
      onEvent: (event) => {
        this.#log.note(event);
        this.progress.note(event);
        logFailedAttempt(event);
      },
    };
  }

  /** What this driver has used so far, with what it cannot see being used. */
  usage(): Usage {
    return costOf([this.#meter.usage(), CLOSING, this.term === 0 ? STARTING : {}]);
  }

  handOver(): void {
    this.#handingOver.abort(new HandOver());
  }

  /**
   * Jittered back-off, so that drivers that starve each other of concurrency do not all come back
   * together.
   */
  backOff(): void {
    this.#delayMs = MIN_BACKOFF_MS + Math.random() * (MAX_BACKOFF_MS - MIN_BACKOFF_MS);
    this.handOver();
  }

  /** The journal of the action whose last stage is `stageId`. */
  journalOf(stageId: number): Journal {
    return {
      past: this.journal.past(actionSection(stageId)),
      spent: this.progress.costOfRunning(stageId),
      append: (entry) => this.journal.append(actionSection(stageId), entry),
      commit: () => this.commit(),
      assertOwner: () => this.assertOwner(),
    };
  }

  /** Drops the journal of an action once its reply is recorded, since no driver will resume it. */
  forget(stageId: number): void {
    this.journal.replace(actionSection(stageId), []);
  }

  async assertOwner(): Promise<void> {
    await this.orHandOver(this.#lease.confirm());
    if (this.options.signal.reason instanceof HandOver) throw this.options.signal.reason;
  }

  commit(): Promise<void> {
    return this.orHandOver(this.renew());
  }

  /**
   * Commits and renews the lease. Unlike `commit`, a failure does not cause a hand-over, since the
   * timer tries again.
   */
  renew(): Promise<void> {
    return this.#report((update) => this.#lease.renew(update));
  }

  /**
   * Holds an event back until the job's end is recorded. If it were logged sooner, a driver that
   * took over in between would log it again.
   */
  deferUntilEnd(event: JobEvent): void {
    this.#lastEvent = event;
  }

  /** `withJournal` keeps the last entries too, for a job that may carry this one on. */
  end(
    finalStatus: FinalStatus,
    { withJournal }: { withJournal: boolean },
  ): Promise<JobState | undefined> {
    if (this.#lastEvent) this.options.onEvent(this.#lastEvent);
    return this.#report((update) => this.#lease.end(finalStatus, update), { withJournal });
  }

  /** Commits and gives up the lease. Returns whether the job needs another driver. */
  release(): Promise<boolean> {
    return this.#report((update) => this.#lease.release(update, this.#delayMs));
  }

  /**
   * Stores the log and the journal as they are at this instant, then calls `record` to commit them
   * in the job's record.
   */
  #report<T>(
    record: (update: DriverUpdate) => Promise<T>,
    { withJournal = true } = {},
  ): Promise<T> {
    return this.#writing.use(async () => {
      const progress = this.progress.save();
      const log = this.#log.flush();
      const journal = withJournal ? this.journal.flush() : Promise.resolve(undefined);
      await Promise.allSettled([log, journal]);
      return record({ ...progress, logEnd: await log, journal: await journal });
    });
  }

  /**
   * A failure to keep the job's own books, as to renew the lease, is not the job's fault, so we hand over and let the
   * next driver try.
   */
  async orHandOver<T>(bookkeeping: Promise<T>): Promise<T> {
    try {
      return await bookkeeping;
    } catch (error) {
      this.handOver();
      throw error;
    }
  }
}

/** The job's log has the reason, which may quote the user's data. */
function logFailedAttempt(event: JobEvent): void {
  if (event.type !== 'attempt-ended' || ['succeeded', 'cancelled'].includes(event.status)) return;
  const { stageId: stage, partition, attemptNumber: attempt, status } = event;
  log('warn', 'An attempt has failed', { stage, partition, attempt, status });
}

export function actionSection(stageId: number): string {
  return `action ${stageId}`;
}
