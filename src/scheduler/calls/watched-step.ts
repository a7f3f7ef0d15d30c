import { baseName, ObjectMissingError, type ObjectStore } from '../../base/store/object-store.ts';
import { asBuffer } from '../../base/store/payload.ts';
import { MAX_S3_SOCKETS } from '../../base/store/s3/s3-sizes.ts';
import { mapConcurrently } from '../../base/support/concurrency.ts';
import {
  callKeys,
  type CallPolicy,
  type Grants,
  parseNote,
  type Rejections,
} from '../../protocol/plan/calls.ts';
import { type CallTiming, RateKeeper } from './rate-keeper.ts';

/** The driver's end of one step's folder in the store. `protocol/plan/calls.ts` explains the whole. */
export class WatchedStep {
  readonly policy: CallPolicy;
  readonly rate: RateKeeper | undefined;
  readonly #store: ObjectStore;
  readonly #keys: ReturnType<typeof callKeys>;
  /** For each running attempt, how many records it has rejected in each partition. */
  readonly #rejectedBy = new Map<string, Map<number, number>>();
  #hasNews = true;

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
    const stored = await store.get(callKeys(folder, policy.id).grants).catch((error: unknown) => {
      if (!(error instanceof ObjectMissingError)) throw error;
    });
    const earlier = stored ? (JSON.parse(asBuffer(stored).toString()) as Grants) : undefined;
    const step = new WatchedStep(store, folder, policy, new RateKeeper(policy, timing, earlier));
    await step.#publish();
    return step;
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
    const notes = new Map(
      keys.flatMap((key) => {
        const note = parseNote(baseName(key));
        return note ? [[key, note] as const] : [];
      }),
    );
    for (const note of notes.values()) {
      const counts = this.#rejectedBy.get(note.attemptId);
      counts?.set(note.partition, Math.max(counts.get(note.partition) ?? 0, note.rejected));
      this.rate?.note(note);
    }
    if (this.rate?.grant()) this.#hasNews = true;
    await this.#publish();
    // A note stays until it is answered, so that the next driver finds it if this one ends.
    const done = [...notes].filter(([, note]) => !this.rate?.isUnanswered(note));
    await mapConcurrently(done, MAX_S3_SOCKETS, ([key]) => this.#store.remove(key));
  }

  /** What the running attempts have reported. */
  get rejections(): Rejections[] {
    const counts = [...this.#rejectedBy.values()].flatMap((ofAttempt) => [...ofAttempt]);
    return counts.map(([partition, count]) => [this.policy.id, partition, count]);
  }

  async #publish(): Promise<void> {
    if (!this.rate || !this.#hasNews) return;
    await this.#store.put(this.#keys.grants, Buffer.from(JSON.stringify(this.rate.grants)));
    this.#hasNews = false;
  }
}
