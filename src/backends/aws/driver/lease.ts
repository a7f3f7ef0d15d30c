import { randomUUID } from 'node:crypto';
import {
  claimed,
  ended,
  informed,
  isHeldBy,
  renewed,
  type Ending,
  type JobRecord,
  type News,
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
  renew(news: News): Promise<boolean> {
    return this.#update((record, now) =>
      this.#holds(record) ? renewed(record, news, now) : record,
    );
  }

  /** A job that was cancelled stays so, but still learns what it did and cost in the end. */
  async end(ending: Ending, news: News): Promise<void> {
    await this.#update((record, now) => {
      if (this.#holds(record)) return ended(informed(record, news), ending, now);
      const wasCancelled =
        record.driverId === this.#driverId && record.status.state === 'cancelled';
      return wasCancelled ? informed(record, news) : record;
    });
  }

  async #update(change: (record: JobRecord, now: number) => JobRecord): Promise<boolean> {
    const record = await this.#registry.update(this.#jobId, change);
    return record !== undefined && this.#holds(record);
  }

  #holds(record: JobRecord): boolean {
    return isHeldBy(record, this.#driverId);
  }
}
