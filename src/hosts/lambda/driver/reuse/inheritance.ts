// Finds what earlier jobs have done of one action, and gives it in the numbers of this job.
import type { Address, Storage } from '../../../../base/store/storage.ts';
import { mapConcurrently } from '../../../../base/support/concurrency.ts';
import type { Job } from '../../../../protocol/plan/job.ts';
import type { FinishedTask, JournalEntry } from '../../../../protocol/plan/journal.ts';
import type { CachedPartition } from '../../../../protocol/plan/task.ts';
import { type EarlierJob, expiredError } from './earlier-job.ts';
import { planSave, type SaveContext } from './earlier-saves.ts';
import type { BegunSave } from './job-trail.ts';
import { describeReuse, whyRerun } from './reuse-report.ts';
import type { StageFingerprint } from './stage-fingerprints.ts';

const LISTINGS_IN_FLIGHT = 16;
/** The folder of a checkpoint is not named for an RDD's number. */
const PERSISTED_FOLDER = /^cache\/[^/]+\/\d+\//;

export interface Inheritance {
  /** For the action's journal. */
  readonly entries: readonly JournalEntry[];
  readonly save: BegunSave | undefined;
  readonly report: readonly string[];
}

/** An earlier job's stage with the same fingerprint. */
interface Twin {
  readonly job: EarlierJob;
  readonly stage: StageFingerprint;
}

/** `stages` are those that the action has to compute, with its own last. */
export async function inherit(
  job: Job,
  stages: readonly StageFingerprint[],
  save: BegunSave | undefined,
  context: SaveContext,
): Promise<Inheritance> {
  const { earlier, storage } = context;
  const caches = stages.filter(({ kind }) => kind === 'cache');
  const entries: JournalEntry[] = [];
  const report: string[] = [];
  for (const stage of stages) {
    const twin = twinOf(stage, earlier);
    if (stage.kind === 'cache') {
      // Accumulator updates belong to tasks, so a cache that makes any comes only with its tasks.
      const cached = twin && !stage.accumulates ? await copiesFrom(twin, stage.id, storage) : [];
      if (cached.length === 0) continue;
      entries.push({ kind: 'cached', cached });
      report.push(describeReuse(stage, cached.length, 'the rest are not stored'));
      continue;
    }
    let tasks: readonly FinishedTask[] = twin ? await tasksFrom(twin, stage.id, caches) : [];
    let why = twin ? undefined : whyRerun(stage, earlier);
    if (stage.kind === 'result' && save) {
      const plan = await planSave(save, { digest: stage.digest, tasks }, context);
      ({ save, tasks, why = why } = plan);
    }
    if (await hasExpired(tasks, job, storage)) {
      if (save?.treatment === 'skip') throw expiredError(twin!.job.id);
      [tasks, why] = [[], 'its stored results have expired'];
    }
    for (const task of tasks) entries.push(task);
    // The tasks of a merge round are numbered after the stage's own.
    const { length } = tasks.filter(
      (task) => stage.kind === 'result' || task.partition < stage.taskCount,
    );
    report.push(
      describeReuse(
        stage,
        length,
        why ?? `${length > 0 ? 'the rest had not' : 'none had'} finished`,
      ),
    );
  }
  return { entries, save, report };
}

/** `earlier` has the latest job first, which has taken over whatever it found in the others. */
function twinOf({ digest }: StageFingerprint, earlier: readonly EarlierJob[]): Twin | undefined {
  const job = earlier.find((one) => one.stageWith(digest));
  return job && { job, stage: job.stageWith(digest)! };
}

/** `caches` are those of the action, to which the tasks' persisted partitions are assigned. */
async function tasksFrom(
  { job, stage }: Twin,
  stageId: number,
  caches: readonly StageFingerprint[],
): Promise<FinishedTask[]> {
  const cacheIds = new Map(caches.map(({ digest, id }) => [job.stageWith(digest)?.id, id]));
  return (await job.tasksOf(stage.id)).map((task) => ({
    ...task,
    stageId,
    cached: task.cached.flatMap((copy) =>
      cacheIds.has(copy.cacheId) ? { ...copy, cacheId: cacheIds.get(copy.cacheId)! } : [],
    ),
  }));
}

/** Leaves out the partitions that the earlier job has unpersisted. */
async function copiesFrom(
  { job, stage }: Twin,
  cacheId: number,
  storage: Storage,
): Promise<CachedPartition[]> {
  const copies = await job.copiesOf(stage.id);
  const gone = await missingAmong(
    copies.map(({ copy }) => copy.address),
    storage,
  );
  return copies.flatMap((one) => (gone.has(one.copy.address) ? [] : { ...one, cacheId }));
}

/** The scheduler rebuilds lost shuffles and persisted partitions, but none of these. */
async function hasExpired(
  tasks: readonly FinishedTask[],
  { nodes }: Job,
  storage: Storage,
): Promise<boolean> {
  const checkpoints = new Set(
    nodes.flatMap((node) =>
      node.kind === 'cache' && !PERSISTED_FOLDER.test(node.folder) ? node.cacheId : [],
    ),
  );
  const addresses = tasks.flatMap(({ result, accumulated, cached }) => [
    ...[result, accumulated].flatMap((payload) => (payload && 'key' in payload ? payload.key : [])),
    ...cached.flatMap(({ cacheId, copy }) => (checkpoints.has(cacheId) ? copy.address : [])),
  ]);
  return (await missingAmong(addresses, storage)).size > 0;
}

async function missingAmong(
  addresses: readonly Address[],
  storage: Storage,
): Promise<Set<Address>> {
  const missing = new Set(addresses);
  const folders = new Set(addresses.map((address) => address.slice(0, address.lastIndexOf('/'))));
  await mapConcurrently([...folders], LISTINGS_IN_FLIGHT, async (folder) => {
    const { store, root, key } = await storage.locate(folder);
    for (const object of (await store.list(key))?.objects ?? []) missing.delete(root + object.key);
  });
  return missing;
}
