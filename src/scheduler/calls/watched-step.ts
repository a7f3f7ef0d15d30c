import { baseName, type ObjectStore } from '../../base/store/object-store.ts';
import { MAX_S3_SOCKETS } from '../../base/store/s3/s3-sizes.ts';
import { mapConcurrently } from '../../base/support/concurrency.ts';
import {
  callKeys,
  type CallPolicy,
  type Grants,
  parseNote,
  type Rejections,
  sealed,
} from '../../protocol/plan/calls.ts';
import { type CallTiming, RateKeeper } from './rate-keeper.ts';
import { readSealed } from './read-sealed.ts';

/** The driver's end of one step's folder in the store. `protocol/plan/calls.ts` explains the whole. */
export class WatchedStep {
  readonly policy: CallPolicy;
  readonly rate: RateKeeper | undefined;
  readonly #store: ObjectStore;
  readonly #keys: ReturnType<typeof callKeys>;
  /** For each running attempt, how many records it has rejected in each partition. */
  readonly #rejectedBy = new Map<string, Map<number, number>>();
  #hasNews = false;

  private constructor(store: ObjectStore, folder: string, policy: CallPolicy, rate?: RateKeeper) {
    this.policy = policy;
    this.rate = rate;
    this.#store = store;
    this.#keys = callKeys(folder, policy.id);
  }

  /** Goes on from the slots that earlier drivers and jobs have given out. */
  static async open(
    store: ObjectStore,
    folder: string,
    policy: CallPolicy,
    timing: CallTiming,
  ): Promise<WatchedStep> {
    if (policy.perSecond === undefined) return new WatchedStep(store, folder, policy);
    const earlier = await readSealed<Grants>(store, callKeys(folder, policy.id).grants);
    const rate = new RateKeeper(policy, timing, earlier?.bookedUntil ?? 0);
    return new WatchedStep(store, folder, policy, rate);
  }

  noteStart(attemptId: string): void {
    this.#rejectedBy.set(attemptId, new Map());
    this.rate?.noteStart(attemptId);
  }

  /** What an attempt has rejected counts on only through the record of its success. */
  noteEnd(attemptId: string): void {
    this.#rejectedBy.delete(attemptId);
    this.rate?.noteEnd(attemptId);
  }

  /** Reads the tasks' notes, and answers them. */
  async serve(): Promise<void> {
    const keys = (await this.#store.list(this.#keys.notes))?.objects.map(({ key }) => key) ?? [];
    for (const note of keys.flatMap((key) => parseNote(baseName(key)) ?? [])) {
      const counts = this.#rejectedBy.get(note.attemptId);
      counts?.set(note.partition, Math.max(counts.get(note.partition) ?? 0, note.rejected));
      this.rate?.note(note);
      this.#hasNews ||= note.wanted > 0;
    }
    if (this.rate?.grant()) this.#hasNews = true;
    await Promise.all([
      this.#publish(),
      mapConcurrently(keys, MAX_S3_SOCKETS, (key) => this.#store.remove(key)),
    ]);
  }

  /** What the running attempts have reported. */
  get rejections(): Rejections[] {
    const counts = [...this.#rejectedBy.values()].flatMap((ofAttempt) => [...ofAttempt]);
    return counts.map(([partition, count]) => [this.policy.id, partition, count]);
  }

  async #publish(): Promise<void> {
    if (!this.rate || !this.#hasNews) return;
    await this.#store.put(this.#keys.grants, sealed(this.rate.grants));
    this.#hasNews = false;
  }
}
