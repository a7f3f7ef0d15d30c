/*
 * Before a job carries another on, it settles the saves that the other left unfinished, as that
 * job's next driver would have. One that had been committed is published, and any other is abandoned.
 * From then on each earlier save has either happened or not.
 */
import type { Storage } from '../../../../base/store/storage.ts';
import { STAGING } from '../../../../data/files/output-names.ts';
import { markedFiles, RECEIPT } from '../../../../data/files/publication.ts';
import type { Journal, JournalEntry } from '../../../../protocol/plan/journal.ts';
import { JobOutput } from '../../../../scheduler/job-output.ts';
import type { DriverSession } from '../driver-session.ts';
import type { EarlierJob } from './earlier-job.ts';
import { type BegunAction, type CommittedSave, TRAIL } from './job-trail.ts';
import type { BucketStash } from './stash.ts';

interface Settling {
  readonly session: DriverSession;
  readonly storage: Storage;
  readonly stash: BucketStash;
  /** The saves that are known to have been committed. More are added to it. */
  readonly committed: CommittedSave[];
}

export function wasPublished(
  job: EarlierJob,
  action: BegunAction,
  committed: readonly CommittedSave[],
): boolean {
  if (action.save!.treatment === 'skip' || job.endOf(action)?.published) return true;
  return committed.some(({ jobId, stageId }) => jobId === job.id && stageId === action.stageId);
}

export async function settleSaves(job: EarlierJob, settling: Settling): Promise<void> {
  const { session, storage, stash, committed } = settling;
  for (const action of job.actions) {
    const { save, stageId } = action;
    if (!save || wasPublished(job, action, [])) continue;
    const phases = (await job.entriesOf(action)).filter(({ kind }) => kind === 'output');
    if (phases.length === 0) continue;
    if (!wasPublished(job, action, committed) && (await isCommitted(job, action, storage))) {
      // Publishing removes the evidence, so the finding is made durable first.
      committed.push({ jobId: job.id, stageId });
      session.journal.append(TRAIL.committed, committed.at(-1));
      await session.commit();
    }
    const open = (past: readonly JournalEntry[]) =>
      JobOutput.open(storage, save, unrecorded(past, session));
    if (wasPublished(job, action, committed)) {
      await (await open([...phases, { kind: 'output', step: 'publishing' }]))!.publish([]);
    } else {
      await stash.keep(save.outputFolder, await job.tasksOf(stageId));
      await (await open(phases))!.abandon();
    }
  }
}

/** A driver may have died between its save's commit and the journal's. */
async function isCommitted(
  job: EarlierJob,
  action: BegunAction,
  storage: Storage,
): Promise<boolean> {
  const location = await storage.locate(action.save!.outputFolder);
  for (const entry of await job.entriesOf(action)) {
    if (entry.kind !== 'output') continue;
    if (entry.step === 'publishing') return true;
    if (
      entry.claim &&
      (await location.store.stat(`${location.key}/${STAGING}/${RECEIPT}${entry.claim}`))
    )
      return true;
  }
  const attempts = new Set((await job.tasksOf(action.stageId)).map(({ attemptId }) => attemptId));
  return (await markedFiles(location)).some(({ attemptId }) => attempts.has(attemptId));
}

/** Settling can be done again from its start, so its phases need no record. */
function unrecorded(past: readonly JournalEntry[], session: DriverSession): Journal {
  const assertOwner = (): Promise<void> => session.assertOwner();
  return { past, append() {}, commit: assertOwner, assertOwner };
}
