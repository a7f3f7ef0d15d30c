import type { Rejections } from '../protocol/plan/calls.ts';
import type { Job } from '../protocol/plan/job.ts';
import type {
  FinishedTask,
  Journal,
  JournalEntry,
  HandedOverAttempt,
} from '../protocol/plan/journal.ts';
import type { Payload } from '../base/store/payload.ts';
import type { Address } from '../base/store/storage.ts';
import { allSettledOrThrow } from '../base/support/concurrency.ts';
import type { Catalogue } from './catalogue.ts';

/**
 * What a job has achieved so far. Every change is a journal entry, so replaying the journal
 * restores it.
 */
export class JobState {
  /** The finished tasks of the last stage, by partition. */
  readonly results = new Map<number, FinishedTask>();
  resultBytes = 0;
  readonly rejections: Rejections[] = [];
  readonly #job: Job;
  readonly #catalogue: Catalogue;
  readonly #journal: Journal | undefined;
  readonly #accumulating: FinishedTask[] = [];
  readonly #failures = new Map<string, number>();
  readonly #handedOver = new Map<string, HandedOverAttempt>();

  constructor(job: Job, catalogue: Catalogue, journal: Journal | undefined) {
    this.#job = job;
    this.#catalogue = catalogue;
    this.#journal = journal;
  }

  /** Accumulator updates, in stage and partition order. */
  get accumulated(): Payload[] {
    return this.#accumulating
      .toSorted((a, b) => a.stageId - b.stageId || a.partition - b.partition)
      .map(({ accumulated }) => accumulated!);
  }

  async replay(): Promise<void> {
    const all = this.#journal?.past ?? [];
    // An abandoned save has removed its staged files. If its driver died before recording the
    // failure, the job starts afresh.
    const past = all.slice(
      all.findLastIndex((e) => e.kind === 'output' && e.step === 'abandoned') + 1,
    );
    const ids = new Set(
      past.flatMap((entry) => [
        ...(entry.kind === 'finished' ? [entry.stageId] : []),
        ...('cached' in entry ? entry.cached.map(({ cacheId }) => cacheId) : []),
      ]),
    );
    const loads = this.#job.nodes.flatMap((node) => {
      if (node.kind !== 'shuffle' && node.kind !== 'cache') return [];
      const id = node.kind === 'shuffle' ? node.stageId : node.cacheId;
      return ids.has(id) ? this.#catalogue.load(node) : [];
    });
    await allSettledOrThrow(loads);
    for (const entry of past) this.#apply(entry);
  }

  /**
   * Records a task's success. A task that rebuilds lost output has already added to the
   * accumulators, so its updates are dropped.
   */
  finish(task: FinishedTask): void {
    const [outputs, index] =
      this.#catalogue.shuffles.get(task.stageId)?.outputSlotOf(task.partition) ?? [];
    this.#record(outputs?.wasLost(index!) ? { ...task, accumulated: undefined } : task);
  }

  /** Records a task's failure, and returns how often it has failed. */
  fail(stageId: number, partition: number): number {
    this.#record({ kind: 'failed', stageId, partition });
    return this.failuresOf(stageId, partition);
  }

  failuresOf(stageId: number, partition: number): number {
    return this.#failures.get(`${stageId}/${partition}`) ?? 0;
  }

  recordHandOver(attempt: HandedOverAttempt): void {
    this.#journal?.append(attempt);
  }

  /**
   * Takes the attempt of this task that an earlier driver left running, if any. Only the first call
   * gets it.
   */
  inherit(stageId: number, partition: number): HandedOverAttempt | undefined {
    const attempt = this.#handedOver.get(`${stageId}/${partition}`);
    this.#handedOver.delete(`${stageId}/${partition}`);
    return attempt;
  }

  async lose(address: Address): Promise<void> {
    if (!this.#forget(address)) return;
    for (const other of await this.#catalogue.missingBeside(address)) this.#forget(other);
  }

  #forget(address: Address): boolean {
    const isNewLoss = this.#catalogue.forget(address);
    if (isNewLoss) this.#journal?.append({ kind: 'lost', address });
    return isNewLoss;
  }

  #record(entry: JournalEntry): void {
    this.#apply(entry);
    this.#journal?.append(entry);
  }

  #apply(entry: JournalEntry): void {
    if (entry.kind === 'lost') return void this.#catalogue.forget(entry.address);
    if (entry.kind === 'output') return;
    if (entry.kind === 'cached') return this.#noteCached(entry.cached);
    const { stageId, partition } = entry;
    const task = `${stageId}/${partition}`;
    if (entry.kind === 'left') return void this.#handedOver.set(task, entry);
    this.#handedOver.delete(task);
    if (entry.kind === 'failed') {
      return void this.#failures.set(task, this.failuresOf(stageId, partition) + 1);
    }
    this.#noteCached(entry.cached);
    this.rejections.push(...(entry.rejections ?? []));
    if (entry.accumulated) this.#accumulating.push(entry);
    if (entry.shuffled) {
      const [outputs, index] = this.#catalogue.shuffles.get(stageId)!.outputSlotOf(partition);
      outputs.set(index, entry.shuffled);
    } else {
      this.results.set(partition, entry);
      this.resultBytes += entry.resultBytes ?? 0;
    }
  }

  #noteCached(cached: FinishedTask['cached']): void {
    for (const { cacheId, partition, copy } of cached) {
      this.#catalogue.caches.get(cacheId)!.set(partition, copy);
      this.#dropHandedOverWriters(copy.address);
    }
  }

  /**
   * Once a persisted partition is stored, drops any handed-over attempt that also computes it,
   * whose accumulator updates would count twice.
   */
  #dropHandedOverWriters(copy: Address): void {
    for (const [task, { claims }] of this.#handedOver) {
      if (claims.some((claim) => copy.startsWith(`${claim}.`))) this.#handedOver.delete(task);
    }
  }
}
