import { JobJournal } from '../../../../backends/aws/jobs/job-journal.ts';
import { unpack } from '../../../../backends/aws/wire/inline-or-stored.ts';
import { ObjectMissingError } from '../../../../base/store/object-store.ts';
import { pause } from '../../../../base/support/abort.ts';
import { getOrCreate } from '../../../../base/support/collections.ts';
import { BackendError } from '../../../../base/support/errors.ts';
import type { FinishedTask, JournalEntry } from '../../../../protocol/plan/journal.ts';
import type { CachedPartition } from '../../../../protocol/plan/task.ts';
import { actionSection, type DriverSession } from '../driver-session.ts';
import { type BegunAction, type EndedAction, TRAIL } from './job-trail.ts';
import type { JobSetting, StageFingerprint } from './stage-fingerprints.ts';

const POLL_MS = 500;

/** The journal of a failed or cancelled job, as the job that carries it on reads it. */
export class EarlierJob {
  readonly id: string;
  readonly journal: Pick<JobJournal, 'past'>;
  readonly setting: JobSetting | undefined;
  readonly actions: readonly BegunAction[];
  readonly stages: readonly StageFingerprint[];
  readonly #session: DriverSession;
  readonly #byDigest: ReadonlyMap<string, StageFingerprint>;
  readonly #byId: ReadonlyMap<number, StageFingerprint>;
  readonly #ended: ReadonlyMap<number, EndedAction>;
  readonly #entries = new Map<number, Promise<readonly JournalEntry[]>>();

  private constructor(id: string, journal: JobJournal, session: DriverSession) {
    this.id = id;
    this.journal = journal;
    this.setting = journal.past<JobSetting>(TRAIL.setting)[0];
    this.actions = journal.past<BegunAction>(TRAIL.begun);
    this.stages = this.actions.flatMap(({ added }) => added);
    this.#session = session;
    this.#byDigest = new Map(this.stages.map((stage) => [stage.digest, stage]));
    this.#byId = new Map(this.stages.map((stage) => [stage.id, stage]));
    this.#ended = new Map(journal.past<EndedAction>(TRAIL.ended).map((one) => [one.stageId, one]));
  }

  /** Waits until the job's last driver has stopped its tasks and cleared up, or has died. */
  static async load(id: string, session: DriverSession): Promise<EarlierJob> {
    const { store, registry, options } = session;
    const read = () => session.orHandOver(registry.read(id));
    let record = await read();
    while (record?.driverId !== undefined && Date.now() <= record.leaseEnd) {
      await pause(POLL_MS, options.signal);
      record = await read();
    }
    const journal = new JobJournal(store, id, -1);
    if (record?.journal) await unlessExpired(id, journal.inherit(record.journal), session);
    return new EarlierJob(id, journal, session);
  }

  stageWith(digest: string): StageFingerprint | undefined {
    return this.#byDigest.get(digest);
  }

  stageAt(id: number): StageFingerprint | undefined {
    return this.#byId.get(id);
  }

  endOf({ stageId }: BegunAction): EndedAction | undefined {
    return this.#ended.get(stageId);
  }

  entriesOf({ stageId }: BegunAction): Promise<readonly JournalEntry[]> {
    return getOrCreate(this.#entries, stageId, async () => {
      const ended = this.#ended.get(stageId);
      if (!ended) return this.journal.past<JournalEntry>(actionSection(stageId));
      return unlessExpired(this.id, unpack(ended.entries, this.#session.store), this.#session);
    });
  }

  /**
   * The last output of each finished task of a stage. A task that rebuilt lost output recorded no
   * accumulator updates, so it gets those of its first run, and the partitions that they came from.
   */
  async tasksOf(stageId: number): Promise<FinishedTask[]> {
    const tasks = new Map<number, FinishedTask>();
    for (const entry of await this.#entriesAbout(stageId)) {
      if (entry.kind !== 'finished' || entry.stageId !== stageId) continue;
      const { accumulated, cached = [] } = tasks.get(entry.partition) ?? {};
      tasks.set(entry.partition, {
        ...entry,
        accumulated: entry.accumulated ?? accumulated,
        cached: [...cached, ...entry.cached],
      });
    }
    return [...tasks.values()];
  }

  /** The last copy of each stored partition of a cache, whichever task wrote it. */
  async copiesOf(cacheId: number): Promise<CachedPartition[]> {
    const copies = (await this.#entriesAbout(cacheId))
      .flatMap((entry) => ('cached' in entry ? entry.cached : []))
      .filter((copy) => copy.cacheId === cacheId);
    return [...new Map(copies.map((copy) => [copy.partition, copy])).values()];
  }

  async #entriesAbout(id: number): Promise<JournalEntry[]> {
    const actions = this.actions.filter(({ uses }) => uses.includes(id));
    return (await Promise.all(actions.map((action) => this.entriesOf(action)))).flat();
  }
}

/** Any other failure to read is no fault of the job's, and the next driver tries again. */
function unlessExpired<T>(id: string, reading: Promise<T>, session: DriverSession): Promise<T> {
  return reading.catch((error: unknown) => {
    if (error instanceof ObjectMissingError) throw expiredError(id);
    session.handOver();
    throw error;
  });
}

export function expiredError(id: string): Error {
  return new BackendError(
    `What job ${id} had done has expired, so it cannot be carried on. Submit it as a new job.`,
  );
}
