import { randomUUID } from 'node:crypto';
import type { RunOptions } from '../../../plan/task.ts';
import type { ObjectStore } from '../../../store/object-store.ts';
import { reportError } from '../../../support/error-report.ts';
import { BackendError } from '../../../support/errors.ts';
import { JobLogWriter } from '../jobs/job-log.ts';
import {
  claimed,
  ended,
  isHeldBy,
  renewed,
  type Ending,
  type JobRecord,
} from '../jobs/job-record.ts';
import type { JobRegistry } from '../jobs/job-registry.ts';
import { keepResult } from '../jobs/job-result.ts';
import { checkingEvery } from '../timing.ts';
import type { Deadline } from '../wire/events.ts';

const HEARTBEAT_MS = 1000;
/** Time to stop the tasks and record why, before Lambda ends the driver. */
const WIND_DOWN_MS = 10_000;

export interface JobSetting {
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
  { jobId, store, registry, deadline }: JobSetting,
  work: (options: RunOptions) => Promise<Ending>,
): Promise<void> {
  const driverId = randomUUID();
  const isOurs = (record?: JobRecord) => record !== undefined && isHeldBy(record, driverId);
  const updateIfOurs: (
    change: (record: JobRecord, now: number) => JobRecord,
  ) => Promise<boolean> = async (change) =>
    isOurs(await registry.update(jobId, (old, now) => (isOurs(old) ? change(old, now) : old)));

  if (!isOurs(await registry.update(jobId, (record, now) => claimed(record, driverId, now))))
    return;

  const log = new JobLogWriter(store, jobId);
  const stop = new AbortController();

  async function heartbeat(): Promise<void> {
    if (deadline.getRemainingTimeInMillis() < WIND_DOWN_MS) stop.abort(outOfTime());
    const logEnd = await log.flush();
    const stillOurs = await updateIfOurs((record, now) => renewed(record, logEnd, now));
    if (!stillOurs) stop.abort(new BackendError('The job was cancelled or given up.'));
  }

  async function workToAnEnding(): Promise<Ending> {
    try {
      const onPrint = log.append.bind(log);
      const { result, ...ending } = await work({ signal: stop.signal, onPrint });
      return { ...ending, ...(await keepResult(store, jobId, result)) };
    } catch (error) {
      return { state: 'failed', error: reportError(error) };
    }
  }

  const ending = await checkingEvery(HEARTBEAT_MS, heartbeat, workToAnEnding);
  const logEnd = await log.flush();
  await updateIfOurs((record, now) => ended(renewed(record, logEnd, now), ending, now));
}

function outOfTime(): Error {
  return new BackendError(
    "The action ran past the driver function's time limit. Run more tasks at once, or split the " +
      'work into shorter actions with persist() between them.',
  );
}
