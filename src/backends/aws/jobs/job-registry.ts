import { baseName } from '../../../base/store/object-store.ts';
import { mapConcurrently } from '../../../base/support/concurrency.ts';
import { sha256 } from '../../../base/support/digest.ts';
import { BackendError } from '../../../base/support/errors.ts';
import { log } from '../../../base/support/log.ts';
import { hasEnded, type JobStatus } from '../wire/http.ts';
import { JOB_FOLDERS } from '../wire/keys.ts';
import type { Documents } from './documents.ts';
import { newJobId } from './job-id.ts';
import {
  ended,
  failedIfAbandoned,
  queued,
  RECORD_FORMAT,
  wantedFor,
  withTakeoverRequested,
  type JobOrigin,
  type JobRecord,
} from './job-record.ts';

const MAX_SWAPS = 10;
const READS_IN_FLIGHT = 32;

interface KeyBinding {
  readonly format: typeof RECORD_FORMAT;
  readonly id: string;
  readonly bodyHash: string;
}

/** Tells others that a job has ended. It may be called more than once for a job. */
export type Announce = (status: JobStatus) => Promise<void>;

/** The records of all jobs. Every change is a compare-and-swap, so that a race has one winner. */
export class JobRegistry {
  readonly #documents: Documents;
  readonly #now: () => number;
  readonly #announce: Announce | undefined;

  constructor(documents: Documents, now: () => number = Date.now, announce?: Announce) {
    this.#announce = announce;
    this.#documents = documents;
    this.#now = now;
  }

  newId(): string {
    return newJobId(this.#now());
  }

  /**
   * The job id that is bound to an idempotency key, or `undefined` if the key was first used with
   * another body.
   */
  async idFor(idempotencyKey: string, body: string): Promise<string | undefined> {
    const mine: KeyBinding = { format: RECORD_FORMAT, id: this.newId(), bodyHash: sha256(body) };
    const key = `${JOB_FOLDERS.idempotencyKeys}/${sha256(idempotencyKey)}`;
    const first = await this.#createOrRead(key, mine);
    return first.bodyHash === mine.bodyHash ? first.id : undefined;
  }

  /** Records a job as queued, unless it has a record already. */
  async register(
    id: string,
    name: string,
    { wantedForMs, ...origin }: JobOrigin & { readonly wantedForMs?: number } = {},
  ): Promise<JobStatus> {
    const now = this.#now();
    const record = wantedFor(queued(id, name, now, origin), wantedForMs, now);
    return (await this.#createOrRead(recordKey(id), record)).status;
  }

  async read(id: string): Promise<JobRecord | undefined> {
    return (await this.#read<JobRecord>(recordKey(id)))?.value;
  }

  async status(id: string): Promise<JobStatus | undefined> {
    return (await this.update(id, failedIfAbandoned))?.status;
  }

  /**
   * Reads a job's record, and calls `startDriver` if the job needs a takeover. So polling a job
   * also recovers it from a dead driver. If that call fails, a later read tries again.
   */
  async readAndRecover(
    id: string,
    startDriver: () => Promise<void>,
  ): Promise<JobRecord | undefined> {
    let isNeeded = false;
    const record = await this.update(id, (found, now) => {
      const checked = failedIfAbandoned(found, now);
      const next = withTakeoverRequested(checked, now);
      isNeeded ||= next !== checked;
      return next;
    });
    if (isNeeded)
      await startDriver().catch((error) =>
        log('warn', 'No driver came', { job: id, error: String(error) }),
      );
    return record;
  }

  async cancel(id: string): Promise<JobStatus | undefined> {
    const cancelled = (record: JobRecord, now: number) =>
      ended(record, { state: 'cancelled' }, now);
    return (await this.update(id, cancelled))?.status;
  }

  /** Lists jobs newest first, starting after the job `after`. */
  async list(limit: number, after?: string): Promise<{ jobs: JobStatus[]; next?: string }> {
    const keys = await this.#documents.keys(
      JOB_FOLDERS.records,
      limit + 1,
      after && recordKey(after),
    );
    const ids = keys.slice(0, limit).map(baseName);
    const jobs = await mapConcurrently(ids, READS_IN_FLIGHT, (id) => this.status(id));
    return {
      jobs: jobs.filter((job) => job !== undefined),
      next: keys.length > limit ? ids.at(-1) : undefined,
    };
  }

  /**
   * Applies `change` to the latest record by compare-and-swap, and returns the resulting record.
   * After a conflict it reads again, so `change` may be called several times.
   */
  async update(
    id: string,
    change: (record: JobRecord, now: number) => JobRecord,
  ): Promise<JobRecord | undefined> {
    const key = recordKey(id);
    for (let swaps = 0; swaps < MAX_SWAPS; swaps++) {
      const current = await this.#read<JobRecord>(key);
      if (!current) return undefined;
      const changed = change(current.value, this.#now());
      if (changed === current.value) return changed;
      const isEnding =
        this.#announce && hasEnded(changed.status) && !hasEnded(current.value.status);
      // The mark goes in with the end itself, so a crash before the announcement leaves it due.
      const next = isEnding ? { ...changed, isUnannounced: true } : changed;
      if (!(await this.#documents.swap(key, current.version, next))) continue;
      if (!isEnding) return next;
      return this.#announced(next).catch((error) => {
        log('warn', "The job's end is not yet announced", { job: id, error: String(error) });
        return next;
      });
    }
    throw contended(key);
  }

  /** Makes up for an announcement that has failed, and rejects if this one does too. */
  async announceEnd(id: string): Promise<void> {
    const record = this.#announce && (await this.read(id));
    if (record?.isUnannounced) await this.#announced(record);
  }

  async #announced({ status }: JobRecord): Promise<JobRecord | undefined> {
    await this.#announce!(status);
    return this.update(status.id, (record) => ({ ...record, isUnannounced: undefined }));
  }

  async #createOrRead<T extends { format: number }>(key: string, value: T): Promise<T> {
    for (let swaps = 0; swaps < MAX_SWAPS; swaps++) {
      if (await this.#documents.swap(key, undefined, value)) return value;
      const existing = await this.#read<T>(key);
      if (existing) return existing.value;
    }
    throw contended(key);
  }

  async #read<T extends { format: number }>(key: string) {
    const document = await this.#documents.read<T>(key);
    if (!document || document.value.format === RECORD_FORMAT) return document;
    throw new BackendError(`${key} comes from a later version of Flashover. Deploy that version.`);
  }
}

function recordKey(id: string): string {
  return `${JOB_FOLDERS.records}/${id}`;
}

function contended(key: string): Error {
  return new BackendError(`S3 refused ${MAX_SWAPS} writes in a row to ${key}. Try again.`);
}
