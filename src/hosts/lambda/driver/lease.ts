import { randomUUID } from 'node:crypto';
import type { JobState } from '../../../backends/aws/wire/http.ts';
import { BackendError } from '../../../base/support/errors.ts';
import {
  claimed,
  ended,
  withUpdate,
  isClearedUpBy,
  isHeldBy,
  isBackingOff,
  LEASE_MS,
  released,
  renewed,
  type FinalStatus,
  type JobRecord,
  type DriverUpdate,
} from '../../../backends/aws/jobs/job-record.ts';
import type { JobRegistry } from '../../../backends/aws/jobs/job-registry.ts';

/**
 * One driver's exclusive right to run a job, held in the job's record and renewed by
 * compare-and-swap. Once another driver has it, no method here changes the record.
 */
export class Lease {
  readonly #registry: JobRegistry;
  readonly #jobId: string;
  readonly #driverId = randomUUID();
  readonly #over = new AbortController();
  #isSuperseded = false;
  /**
   * Until this time no other driver can have claimed the job. It is half a lease early, to leave
   * time for a write that is in flight.
   */
  #safeUntil = 0;

  constructor(registry: JobRegistry, jobId: string) {
    this.#registry = registry;
    this.#jobId = jobId;
  }

  /** Aborts when the job is found to have ended, or to belong to another driver. */
  get over(): AbortSignal {
    return this.#over.signal;
  }

  /**
   * Tries to take the lease, and returns the job's record if it did. A driver whose event does not
   * say what to run can claim only a job that has a journal.
   */
  async claim({
    knowsWork,
  }: {
    knowsWork: boolean;
  }): Promise<JobRecord | 'backing-off' | undefined> {
    let mustWait = false;
    const record = await this.#update((record, now) => {
      mustWait = isBackingOff(record, now);
      return knowsWork || record.journal ? claimed(record, this.#driverId, now) : record;
    });
    if (mustWait) return 'backing-off';
    return this.over.aborted ? undefined : record;
  }

  /**
   * Extends the lease, and rejects if another driver has taken it. If the job has merely been
   * cancelled, this driver may still clean up.
   */
  async renew(update?: DriverUpdate): Promise<void> {
    await this.#update((record, now) =>
      this.#mayAct(record, now) ? renewed(record, update, now) : record,
    );
    if (this.#isSuperseded) throw this.over.reason;
  }

  /**
   * Rejects if the lease is lost. It renews, and so makes a request, only when the lease may be
   * near its end.
   */
  async confirm(): Promise<void> {
    // Loop, because a renewal whose response was slow may already have run out.
    while (Date.now() > this.#safeUntil) await this.renew();
  }

  /**
   * Gives up the lease, so that the next driver can claim it after `delayMs`. Returns whether the
   * job needs one.
   */
  async release(update: DriverUpdate, delayMs: number): Promise<boolean> {
    const record = await this.#update((record, now) =>
      this.#holds(record) ? released(withUpdate(record, update, now), delayMs, now) : record,
    );
    return record?.status.state === 'running' && record.driverId === undefined;
  }

  /**
   * Records the job's end, and ends the lease. A cancelled job stays cancelled, but still gets its
   * final progress and cost. Returns the state that the job has ended in, unless it is another driver's.
   */
  async end(finalStatus: FinalStatus, update: DriverUpdate): Promise<JobState | undefined> {
    const record = await this.#update((record, now) =>
      this.#mayAct(record, now) && record.leaseEnd !== 0
        ? { ...ended(withUpdate(record, update, now), finalStatus, now), leaseEnd: 0 }
        : record,
    );
    return record?.driverId === this.#driverId ? record.status.state : undefined;
  }

  async #update(change: (record: JobRecord, now: number) => JobRecord) {
    const record = await this.#registry.update(this.#jobId, change);
    this.#isSuperseded ||= !record || !this.#mayAct(record, Date.now());
    this.#safeUntil = this.#isSuperseded ? 0 : record!.leaseEnd - LEASE_MS / 2;
    if (!record || !this.#holds(record)) {
      this.#over.abort(new BackendError("The job is no longer this driver's."));
    }
    return record;
  }

  #mayAct(record: JobRecord, now: number): boolean {
    return this.#holds(record) || isClearedUpBy(record, this.#driverId, now);
  }

  #holds(record: JobRecord): boolean {
    return isHeldBy(record, this.#driverId);
  }
}
