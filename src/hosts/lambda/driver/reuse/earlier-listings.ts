/*
 * A job that carries another on lists its inputs anew, with one exception. A job may read a folder
 * and then save over it, or append to it. Listed anew, that folder would show the job its own output
 * as input, and its work would be applied twice. So such a listing is answered as it was before.
 * Should a task then have to read a file that has been replaced, it fails and names the file.
 */
import { isDeepStrictEqual } from 'node:util';
import { unpack } from '../../../../backends/aws/wire/inline-or-stored.ts';
import type { ObjectStore } from '../../../../base/store/object-store.ts';
import type { Address } from '../../../../base/store/storage.ts';
import { reviveError } from '../../../../base/support/error-report.ts';
import { FileError } from '../../../../base/support/errors.ts';
import type { InputFile } from '../../../../protocol/plan/driver-protocol.ts';
import { type Answer, CALLS, type CallEntry, nameOfAction } from '../replay/call-entries.ts';
import { type SaveContext, startedAfresh } from './earlier-saves.ts';
import { wasPublished } from './unfinished-saves.ts';

type Files = readonly InputFile[];

interface EarlierListing {
  readonly jobId: string;
  readonly answer: Answer;
  /** The folders that the job saved in afterwards. */
  readonly saved: readonly Address[];
}

/** `name` is that of the call in the journal, and `list` makes it. */
export async function listWithoutOwnOutput(
  name: string,
  list: () => Promise<Files>,
  context: SaveContext,
  store: ObjectStore,
): Promise<Files> {
  const earlier = listingBeforeSaves(name, context);
  if (!earlier) return list();
  const { jobId, answer, saved } = earlier;
  const isOwn = ({ address }: InputFile): boolean =>
    saved.some((folder) => address.startsWith(`${folder}/`));
  const before = 'reply' in answer ? ((await unpack(answer.reply, store)) as Files) : [];
  const now = await list();
  if (!before.some(isOwn) && !now.some(isOwn)) return now;
  if ('error' in answer) throw reviveError(answer.error);
  const others = (files: Files): Files => files.filter((file) => !isOwn(file));
  if (isDeepStrictEqual(others(before), others(now))) return before;
  throw new FileError(
    `Job ${jobId} has saved over part of this input, and another part has changed since, so ` +
      'neither version of it is whole. Check what that job has saved, and submit a new one.',
  );
}

function listingBeforeSaves(
  name: string,
  { earlier, committed, begun }: SaveContext,
): EarlierListing | undefined {
  for (const job of earlier) {
    const calls = job.journal.past<CallEntry>(CALLS);
    const position = calls.findIndex((call) => call.kind === 'answered' && call.name === name);
    const listing = calls[position];
    if (listing?.kind !== 'answered') continue;
    const later = new Set(
      calls.slice(position).flatMap((call) => (call.kind === 'asked' ? call.name : [])),
    );
    const saved = [];
    for (const action of job.actions) {
      const folder = action.save?.outputFolder;
      if (folder === undefined || !later.has(nameOfAction(action.stageId))) continue;
      if (startedAfresh(folder, begun)) continue;
      if (wasPublished(job, action, committed)) saved.push(folder);
    }
    if (saved.length > 0) return { jobId: job.id, answer: listing.answer, saved };
  }
  return undefined;
}
