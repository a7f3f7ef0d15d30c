/*
 * Carrying on a failed or cancelled job, without paying for its work twice.
 *
 * `flashover retry` and `submit --resume` both start a new job in the earlier one's application, so
 * that the earlier job's shuffles, persisted partitions and results are within its reach. It runs its
 * job module from the top and lists its inputs anew. Only the code differs between the two.
 *
 * 1. Every job module leaves a trail in its journal (`job-trail.ts`): for each action, the
 *    fingerprints of its stages (`stage-fingerprints.ts`) and the scheduler's entries.
 * 2. Before an action of the new job runs, each of its stages is looked up by fingerprint in the
 *    earlier jobs' trails (`inheritance.ts`).
 * 3. The finished tasks that are found are renumbered and written into the action's own journal. To
 *    the scheduler they look like the work of an earlier driver, so it runs only what is missing,
 *    counts their accumulator updates, and rebuilds whatever of their output turns out to be lost.
 *
 * A fingerprint covers the version of each input file and the fingerprints of the stages upstream.
 * So a changed input reruns all that depends on it, and is never mixed with work on its old version.
 * Saves need more care: see `earlier-saves.ts`.
 *
 * The new job numbers its stages from 0 again. Its `generation` keeps its manifests, and what it
 * puts into warm workers, apart from those of the earlier jobs.
 */
import { randomUUID } from 'node:crypto';
import { pack } from '../../../../backends/aws/wire/inline-or-stored.ts';
import { journalFolder } from '../../../../backends/aws/wire/keys.ts';
import type { Storage } from '../../../../base/store/storage.ts';
import { Pool } from '../../../../base/support/concurrency.ts';
import { printable } from '../../../../base/support/printable.ts';
import type { Job } from '../../../../protocol/plan/job.ts';
import type { Journal, JournalEntry } from '../../../../protocol/plan/journal.ts';
import { fenced } from '../../../../scheduler/fence.ts';
import type { DriverSession } from '../driver-session.ts';
import type { EarlierJob } from './earlier-job.ts';
import { type SaveContext, stateOf } from './earlier-saves.ts';
import {
  type BegunAction,
  type BegunSave,
  type CommittedSave,
  type EndedAction,
  TRAIL,
} from './job-trail.ts';
import {
  isStored,
  type JobSetting,
  nodesOfStage,
  StageFingerprints,
  storedIdOf,
} from './stage-fingerprints.ts';
import { BucketStash, type Copy } from './stash.ts';
import { inherit, type Inheritance } from './inheritance.ts';
import { settleSaves } from './unfinished-saves.ts';

/** Every driver copies the whole journal, so more entries are stored as an object of their own. */
const MAX_INLINE_ENTRY_BYTES = 8 * 1024;

export interface ReuseOptions {
  readonly appId: string;
  readonly storage: Storage;
  readonly copy: Copy;
  readonly setting: JobSetting;
  /** The jobs that this one carries on, latest first. */
  readonly earlier: readonly EarlierJob[];
}

/** An action as the scheduler is to run it. */
export interface ReusingAction {
  readonly job: Job;
  readonly journal: Journal;
  /** Gives what must be added to the trail when the action's answer is recorded. */
  end(hasSucceeded: boolean): Promise<EndedAction>;
}

/** Leaves one job's trail, and follows those of the jobs that it carries on. */
export class Reuse implements SaveContext {
  readonly storage: Storage;
  readonly stash: BucketStash;
  readonly earlier: readonly EarlierJob[];
  readonly setting: JobSetting;
  readonly submission: string;
  readonly begun: BegunAction[];
  readonly committed: CommittedSave[];
  readonly #session: DriverSession;
  readonly #fingerprints: StageFingerprints;
  readonly #oneAtATime = new Pool([null]);

  private constructor(session: DriverSession, options: ReuseOptions) {
    const { appId, storage, copy, setting, earlier } = options;
    this.storage = fenced(storage, session);
    const fencedCopy: Copy = (from, to) => session.assertOwner().then(() => copy(from, to));
    this.stash = new BucketStash(storage, fencedCopy, appId);
    this.earlier = earlier;
    this.setting = setting;
    this.submission = setting.submission;
    this.begun = [...session.journal.past<BegunAction>(TRAIL.begun)];
    this.committed = [...earlier, session].flatMap(({ journal }) =>
      journal.past<CommittedSave>(TRAIL.committed),
    );
    this.#session = session;
    const known = this.begun.flatMap(({ added }) => added);
    this.#fingerprints = new StageFingerprints(setting, (key) => storage.scratch.get(key), known);
  }

  static async open(session: DriverSession, options: ReuseOptions): Promise<Reuse> {
    const reuse = new Reuse(session, options);
    if (session.journal.past(TRAIL.setting).length > 0) return reuse;
    const [predecessor] = options.earlier;
    const { storage, stash, committed } = reuse;
    // A job that has a setting has settled the saves of those before it.
    for (const job of options.earlier) {
      await settleSaves(job, { session, storage, stash, committed });
      if (job.setting) break;
    }
    session.journal.append(TRAIL.setting, options.setting);
    if (predecessor) {
      reuse.report(`Carrying on job ${predecessor.id}.`);
      // The next driver must not settle them again, once this one has claimed the same folders.
      await session.commit();
    }
    return reuse;
  }

  report(line: string): void {
    this.#session.options.onPrint({ stream: 'stderr', text: `${printable(line)}\n` });
  }

  async begin(job: Job): Promise<ReusingAction> {
    const { stageId } = job;
    const journal = this.#session.journalOf(stageId);
    const entries = [...journal.past];
    const { save } =
      this.begun.find((action) => action.stageId === stageId && action.uses.length > 0) ??
      (await this.#oneAtATime.use(() => this.#beginFirst(job, journal, entries)));
    return {
      job: this.#asToBeRun(job, save),
      journal: {
        ...journal,
        past: [...entries],
        stash: this.stash,
        append(entry) {
          entries.push(entry);
          journal.append(entry);
        },
      },
      end: async (hasSucceeded) => {
        const key = `${journalFolder(this.#session.jobId)}/entries-${randomUUID()}`;
        const [packed, published] = await Promise.all([
          this.#session.orHandOver(pack(entries, MAX_INLINE_ENTRY_BYTES, this.#session.store, key)),
          save && hasSucceeded ? stateOf(save.outputFolder, this.storage) : undefined,
        ]);
        return { stageId, entries: packed, published };
      },
    };
  }

  /** Adds what the action inherits to its journal, and to `entries`. */
  async #beginFirst(job: Job, journal: Journal, entries: JournalEntry[]): Promise<BegunAction> {
    const added = await this.#fingerprints.add(job);
    const stored = nodesOfStage(job, job.nodes.at(-1)!, (node) => !!node.wasComplete).filter(
      isStored,
    );
    const wanted = [...stored.filter((node) => !node.wasComplete).map(storedIdOf), job.stageId];
    const { outputFolder, overwrite, append, partitionBy } = job;
    const asked =
      outputFolder === undefined ? undefined : { outputFolder, overwrite, append, partitionBy };
    const uses = [...stored.map(storedIdOf), job.stageId];
    let inherited: Inheritance = { entries: [], save: asked, report: [] };
    try {
      if (this.earlier.length > 0)
        inherited = await inherit(
          job,
          wanted.map((id) => this.#fingerprints.get(id)),
          asked,
          this,
        );
    } catch (error) {
      // Later actions may build on these stages, under this driver or the next.
      this.#record({ stageId: job.stageId, added: added.slice(0, -1), uses: [] });
      throw error;
    }
    for (const entry of inherited.entries) {
      entries.push(entry);
      journal.append(entry);
    }
    for (const line of inherited.report) this.report(line);
    return this.#record({ stageId: job.stageId, added, uses, save: inherited.save });
  }

  #record(action: BegunAction): BegunAction {
    this.begun.push(action);
    this.#session.journal.append(TRAIL.begun, action);
    return action;
  }

  #asToBeRun(job: Job, save: BegunSave | undefined): Job {
    const generation = this.earlier.length;
    return {
      ...job,
      ...(generation > 0 && { code: { ...job.code, generation } }),
      ...(save?.treatment === 'skip' && { outputFolder: undefined }),
      ...(save?.treatment === 'replace' && { overwrite: true }),
    };
  }
}
