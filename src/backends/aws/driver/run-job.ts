import { Progress } from '../../../metrics/progress.ts';
import type { JobEvent } from '../../../plan/events.ts';
import type { RunOptions } from '../../../plan/task.ts';
import type { ObjectStore } from '../../../store/object-store.ts';
import { reportError } from '../../../support/error-report.ts';
import { BackendError } from '../../../support/errors.ts';
import { JobLogWriter } from '../jobs/job-log.ts';
import type { Ending } from '../jobs/job-record.ts';
import type { JobRegistry } from '../jobs/job-registry.ts';
import { keepResult } from '../jobs/job-result.ts';
import { checkingEvery } from '../timing.ts';
import type { Deadline } from '../wire/events.ts';
import type { WorkEnding } from './ending.ts';
import { Lease } from './lease.ts';

const HEARTBEAT_MS = 1000;
const LOG_FLUSH_MS = 900;
/** Time to stop the tasks and record why, before Lambda ends the driver. */
const WIND_DOWN_MS = 10_000;

export interface JobContext {
  readonly jobId: string;
  readonly store: ObjectStore;
  readonly registry: JobRegistry;
  readonly deadline: Deadline;
}

/**
 * Does a job's work under a lease on its record, and records how it ended. It does nothing if
 * another driver has claimed the job, and aborts the work if the job is cancelled or given up.
 */
export async function runJobOnce(
  { jobId, store, registry, deadline }: JobContext,
  work: (options: RunOptions) => Promise<WorkEnding>,
): Promise<void> {
  const lease = new Lease(registry, jobId);
  if (!(await lease.claim())) return;

  const log = new JobLogWriter(store, jobId);
  const progress = new Progress();
  const stop = new AbortController();
  const news = () => ({ ...progress.report(), logEnd: log.end });

  function onEvent(event: JobEvent): void {
    log.note(event);
    progress.note(event);
  }

  async function heartbeat(): Promise<void> {
    if (deadline.getRemainingTimeInMillis() < WIND_DOWN_MS) stop.abort(outOfTime());
    if (!(await lease.renew(news()))) stop.abort(new BackendError('The job is no longer ours.'));
  }

  async function workToAnEnding(): Promise<Ending> {
    try {
      const onPrint = log.append.bind(log);
      const { json, ...ending } = await work({ signal: stop.signal, onPrint, onEvent });
      return { ...ending, ...(await keepResult(store, jobId, json)) };
    } catch (error) {
      return { state: 'failed', error: reportError(error) };
    }
  }

  // The log is written apart from the heartbeat, so that a long one cannot cost the lease.
  async function workAndLog(): Promise<Ending> {
    const ending = await checkingEvery(LOG_FLUSH_MS, () => log.flush(), workToAnEnding);
    await log.flush();
    return ending;
  }

  const ending = await checkingEvery(HEARTBEAT_MS, heartbeat, workAndLog);
  await lease.end(ending, news());
}

function outOfTime(): Error {
  return new BackendError(
    "The job ran past the driver function's time limit. Run more tasks at once, or use " +
      '"flashover run", under which each action has that long.',
  );
}
