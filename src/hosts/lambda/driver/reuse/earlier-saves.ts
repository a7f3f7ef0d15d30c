/*
 * A save changes the world outside the job, so a job that carries another on must neither repeat
 * one nor skip one that it needs.
 *
 *   the earlier save          this one is the same                 this one differs
 *   was published             skipped, if its files are there      replaces it, if nothing else is there
 *   was a published append    skipped                              refused: rows would be doubled
 *   failed                    its finished tasks' files are used   runs as any other
 */
import { baseName } from '../../../../base/store/object-store.ts';
import type { Address, Storage } from '../../../../base/store/storage.ts';
import { sha256 } from '../../../../base/support/digest.ts';
import { FileError } from '../../../../base/support/errors.ts';
import { STAGING } from '../../../../data/files/output-names.ts';
import { displayPath } from '../../../../data/files/paths.ts';
import type { FinishedTask } from '../../../../protocol/plan/journal.ts';
import { keepsOldFiles } from '../../../../protocol/plan/save.ts';
import type { EarlierJob } from './earlier-job.ts';
import type { BegunAction, BegunSave, CommittedSave, FolderState } from './job-trail.ts';
import type { BucketStash } from './stash.ts';
import { wasPublished } from './unfinished-saves.ts';

export interface SavePlan {
  readonly save: BegunSave;
  /** The earlier tasks whose files count for this save. */
  readonly tasks: readonly FinishedTask[];
  /** Why the other tasks run, if an earlier job had finished them. */
  readonly why?: string;
}

/** What a job knows of its own saves, and of those of the jobs that it carries on. */
export interface SaveContext {
  readonly storage: Storage;
  readonly stash: BucketStash;
  /** Latest first. */
  readonly earlier: readonly EarlierJob[];
  readonly committed: readonly CommittedSave[];
  readonly submission: string;
  /** This job's own actions so far. */
  readonly begun: readonly BegunAction[];
}

interface PublishedSave {
  readonly job: EarlierJob;
  readonly save: BegunSave;
  readonly digest: string;
  /** How it left the folder, unless its driver did not live to look. */
  readonly left: FolderState | undefined;
}

/** `tasks` are those that an earlier save with this `digest` has finished. */
export async function planSave(
  save: BegunSave,
  { digest, tasks }: { readonly digest: string; readonly tasks: readonly FinishedTask[] },
  context: SaveContext,
): Promise<SavePlan> {
  const { storage, stash, begun, submission } = context;
  const folder = save.outputFolder;
  const state = await stateOf(folder, storage);
  const published = publishedIn(folder, context);
  const standing = !state || startedAfresh(folder, begun) ? [] : published;
  const left = standing.at(-1)?.left;
  const isAsLeft = left !== undefined && left.digest === state?.digest;

  const twin = standing.findLast((one) => one.digest === digest);
  if (twin) {
    // A later save of the earlier job may have replaced this one. The same code will come to it too.
    const isReplaced = standing.slice(standing.indexOf(twin) + 1).some(replacesAll);
    const counts = !isReplaced || twin.job.setting?.submission === submission;
    if (counts && (keepsOldFiles(save) || isAsLeft || !left))
      return { save: { ...save, treatment: 'skip' }, tasks };
  }

  const repeated = new Set(begun.map(({ added }) => added.at(-1)?.digest));
  const appended = standing.find((one) => isAppend(one.save) && !repeated.has(one.digest));
  if (isAppend(save) && appended) throw alreadyAppended(folder, appended.job);
  const holdsOnlyOurs = isAsLeft && !left.hasFolders && standing.every(replacesAll);
  const wasSaved = published.some((one) => one.digest === digest);
  return {
    save: {
      ...save,
      treatment: holdsOnlyOurs && !keepsOldFiles(save) ? 'replace' : undefined,
      startsAfresh: !state || !keepsOldFiles(save),
    },
    tasks: wasSaved ? [] : await stash.wholeAmong(folder, tasks),
    why: wasSaved ? `${displayPath(folder)} has changed since it was saved` : undefined,
  };
}

export function startedAfresh(folder: Address, begun: readonly BegunAction[]): boolean {
  return begun.some(({ save }) => save?.startsAfresh && save.outputFolder === folder);
}

export async function stateOf(folder: Address, storage: Storage): Promise<FolderState | undefined> {
  const { store, key } = await storage.locate(folder);
  const listing = await store.list(key);
  // A task that was given up for lost may stage a file at any time.
  const folders = listing?.folders.filter((name) => baseName(name) !== STAGING) ?? [];
  if (!listing || listing.objects.length + folders.length === 0) return undefined;
  return {
    digest: sha256(JSON.stringify([listing.objects, folders])),
    hasFolders: folders.length > 0,
  };
}

/** Oldest first. A job that has started the folder afresh has undone the saves of those before it. */
function publishedIn(folder: Address, { earlier, committed }: SaveContext): PublishedSave[] {
  let saves: PublishedSave[] = [];
  for (const job of earlier.toReversed()) {
    for (const action of job.actions) {
      const { save, stageId } = action;
      if (save?.outputFolder !== folder || !wasPublished(job, action, committed)) continue;
      if (save.startsAfresh) saves = saves.filter((one) => one.job === job);
      const { digest } = job.stageAt(stageId)!;
      saves.push({ job, save, digest, left: job.endOf(action)?.published });
    }
  }
  return saves;
}

function isAppend(save: BegunSave): boolean {
  return keepsOldFiles(save) && !save.overwrite;
}

function replacesAll({ save }: PublishedSave): boolean {
  return !keepsOldFiles(save);
}

function alreadyAppended(folder: Address, { id }: EarlierJob): Error {
  return new FileError(
    `Job ${id} has appended to ${displayPath(folder)} already, from other input or code, so ` +
      'appending again would double its rows. Take that save out of the job, or remove the ' +
      'files that it added and submit a new job.',
  );
}
