import { randomUUID } from 'node:crypto';
import {
  claimed,
  ended,
  isHeldBy,
  renewed,
  type Ending,
  type JobRecord,
} from '../jobs/job-record.ts';
import type { JobRegistry } from '../jobs/job-registry.ts';

/** One driver's sole right to run a job. Once it is lost, nothing here changes the job's record. */
export class Lease {
  readonly #registry: JobRegistry;
  readonly #jobId: string;
  readonly #driverId = randomUUID();

  constructor(registry: JobRegistry, jobId: string) {
    this.#registry = registry;
    this.#jobId = jobId;
  }

  /** Says whether this driver got the job. */
  claim(): Promise<boolean> {
    return this.#update((record, now) => claimed(record, this.#driverId, now));
  }

  /** Says whether this driver still has the job. */
  renew(logEnd: number): Promise<boolean> {
    return this.#update((record, now) =>
      this.#holds(record) ? renewed(record, logEnd, now) : record,
    );
  }

  async end(ending: Ending, logEnd: number): Promise<void> {
    await this.#update((record, now) =>
      this.#holds(record) ? ended(renewed(record, logEnd, now), ending, now) : record,
    );
  }

  async #update(change: (record: JobRecord, now: number) => JobRecord): Promise<boolean> {
    const record = await this.#registry.update(this.#jobId, change);
    return record !== undefined && this.#holds(record);
  }

  #holds(record: JobRecord): boolean {
    return isHeldBy(record, this.#driverId);
  }
}
