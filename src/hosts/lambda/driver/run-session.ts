import type { FinalStatus } from '../../../backends/aws/jobs/job-record.ts';
import type { JobRegistry } from '../../../backends/aws/jobs/job-registry.ts';
import { keepResult } from '../../../backends/aws/jobs/job-result.ts';
import type { LambdaContext, JobOrder, JobWork } from '../../../backends/aws/wire/events.ts';
import type { JobState } from '../../../backends/aws/wire/http.ts';
import { journalFolder } from '../../../backends/aws/wire/keys.ts';
import { checkingEvery } from '../../../backends/aws/wire/timing.ts';
import type { ObjectStore } from '../../../base/store/object-store.ts';
import { reportError } from '../../../base/support/error-report.ts';
import { BackendError } from '../../../base/support/errors.ts';
import { log } from '../../../base/support/log.ts';
import { HandOver } from '../../../protocol/plan/journal.ts';
import type { InvokeMeter } from '../common/function-meter.ts';
import type { Drivers } from '../common/lambda-drivers.ts';
import type { WorkResult } from './work-result.ts';
import { Lease } from './lease.ts';
import { DriverSession } from './driver-session.ts';

const COMMIT_MS = 1000;
/**
 * The time that is reserved for leaving the tasks and committing the journal, before Lambda ends
 * the driver.
 */
const HAND_OVER_MS = 30_000;
const WORK = 'work';

export interface JobServices {
  readonly store: ObjectStore;
  readonly registry: JobRegistry;
  /** Invokes this same function, to start the next driver. */
  readonly drivers: Pick<Drivers, 'start'>;
}

/**
 * Runs one driver session: claims the job's lease, carries the job on from its journal, and then
 * either records its end or starts the next driver. It does nothing if another driver holds the
 * lease. If it rejects, Lambda delivers the event again.
 */
export async function runSession(
  { store, registry, drivers }: JobServices,
  { jobId, ...order }: JobOrder,
  { context, meter }: { readonly context: LambdaContext; readonly meter: InvokeMeter },
  carryOut: (work: JobWork, session: DriverSession) => Promise<WorkResult>,
): Promise<void> {
  const lifeMs = context.getRemainingTimeInMillis();
  const endsAt = Date.now() + lifeMs - Math.min(HAND_OVER_MS, lifeMs / 2);
  const lease = new Lease(registry, jobId);
  const record = await lease.claim({ knowsWork: order.kind !== 'resume' });
  // Lambda has no delayed invoke, but it retries a failed one after a minute, so we fail on
  // purpose.
  if (record === 'backing-off')
    throw new BackendError(`Job ${jobId} waits for room in the account.`);
  // This may be Lambda's retry for a driver that ended the job, and could not announce it.
  if (!record) return registry.announceEnd(jobId);
  const session = new DriverSession({ store, registry, lease, record, endsAt, meter });
  const { journal } = record;
  let work = order as JobWork;
  log('info', 'A driver has taken the job', { term: session.term });

  /** Returns `undefined` if the job is to be handed over. */
  async function runToCompletion(): Promise<FinalStatus | undefined> {
    if (journal) await session.journal.inherit(journal);
    else session.journal.append(WORK, order);
    work = session.journal.past<JobWork>(WORK)[0] ?? work;
    const timer = setTimeout(() => session.handOver(), endsAt - Date.now());
    try {
      const { json, ...finalStatus } = await carryOut(work, session);
      await session.assertOwner();
      return { ...finalStatus, ...(await keepResult(store, jobId, json)) };
    } catch (error) {
      if (session.options.signal.reason instanceof HandOver) return undefined;
      return { state: 'failed', error: reportError(error) };
    } finally {
      clearTimeout(timer);
    }
  }

  // The lease has a timer of its own, so that a slow commit cannot let it run out.
  const finalStatus = await checkingEvery(
    COMMIT_MS,
    () => lease.confirm(),
    () => checkingEvery(COMMIT_MS, () => session.renew(), runToCompletion),
  );
  if (!finalStatus) {
    log('info', 'The driver hands the job over', { term: session.term });
    if (await session.release()) await drivers.start(jobId, { kind: 'resume' });
    return;
  }
  const mayBeCarriedOn = (state: JobState): boolean =>
    work.kind === 'program' && state !== 'succeeded';
  const state = await session.end(finalStatus, { withJournal: mayBeCarriedOn(finalStatus.state) });
  if (state) log('info', 'The job has ended', { state, error: finalStatus.error?.name });
  if (state && !mayBeCarriedOn(state)) await removeJournals(store, jobId, work);
  await registry.announceEnd(jobId);
}

/** Journals hold captured values and variables, so they go as soon as no job can need them. */
async function removeJournals(store: ObjectStore, jobId: string, work: JobWork): Promise<void> {
  const earlier = (work.kind === 'program' && work.order.resumes?.jobIds) || [];
  try {
    for (const id of [jobId, ...earlier]) await store.removeFolder(journalFolder(id));
  } catch (error) {
    log('warn', 'A journal stays until it expires', { error: String(error) });
  }
}
