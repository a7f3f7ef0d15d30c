import { randomUUID } from 'node:crypto';
import type { RunOptions } from '../../../protocol/plan/task.ts';
import { pause } from '../../../base/support/abort.ts';
import { reviveError } from '../../../base/support/error-report.ts';
import { BackendError } from '../../../base/support/errors.ts';
import { withGrace } from '../wire/timing.ts';
import { hasEnded, type JobStatus, type LogPage } from '../wire/http.ts';
import type { ApiClient } from './api-client.ts';
import { UnreachableError } from './persistent-fetch.ts';

/**
 * Only the first status request long-polls. That answers soonest, but the api function occupies one
 * of the account's concurrent executions while it waits.
 */
const FIRST_WAIT_SECONDS = 1;
const MAX_POLL_INTERVAL_MS = 1000;
const CANCEL_TIMEOUT_MS = 10_000;

/** Submits a job and follows it to its result. An abort cancels it. */
export async function runRemoteJob<T>(
  api: ApiClient,
  body: object,
  options: RunOptions,
): Promise<T> {
  const { signal } = options;
  // After an abort the submission gets time to finish, because we need the job's id to cancel it.
  const id = await withGrace(signal, CANCEL_TIMEOUT_MS, (late) =>
    startJob(api, 'jobs', body, late),
  );
  try {
    return JSON.parse(await resultJson(api, await followJob(api, id, options), signal)) as T;
  } catch (error) {
    if (!signal.aborted) throw error;
    const timeout = AbortSignal.timeout(CANCEL_TIMEOUT_MS);
    await api.call('DELETE', `jobs/${id}`, { signal: timeout }).catch(() => {});
    throw signal.reason;
  }
}

/**
 * Submits a job and returns its id. The idempotency key makes resent requests create only one job.
 */
export async function startJob(
  api: ApiClient,
  route: string,
  body: object,
  signal?: AbortSignal,
): Promise<string> {
  const headers = { 'idempotency-key': randomUUID() };
  return (await api.call<{ id: string }>('POST', route, { body, headers, signal, startsJob: true }))
    .id;
}

/** Polls until the job has ended, passing on its events and what it prints. */
export async function followJob(
  api: ApiClient,
  id: string,
  options: RunOptions,
): Promise<JobStatus> {
  const { signal } = options;
  const start = performance.now();
  function lostTouch(error: unknown): never {
    if (!(error instanceof UnreachableError)) throw error;
    throw new BackendError(
      `${error.message} Job ${id} may still be running: see "flashover wait ${id}".`,
      { cause: error },
    );
  }
  for (let wait = FIRST_WAIT_SECONDS, position = 0; ; wait = 0) {
    const status = await api
      .call<JobStatus>('GET', `jobs/${id}?wait=${wait}`, { signal })
      .catch(lostTouch);
    position = await passOnLog(api, status, position, options).catch(lostTouch);
    if (hasEnded(status)) return status;
    await pause(Math.min((performance.now() - start) / 10, MAX_POLL_INTERVAL_MS), signal);
  }
}

/**
 * Passes the log from position `from` on to the callbacks, and returns the position to go on from.
 */
export async function passOnLog(
  api: ApiClient,
  { id, logEnd }: JobStatus,
  from: number,
  { signal, onPrint, onEvent }: RunOptions,
): Promise<number> {
  let position = from;
  while (position < logEnd) {
    const page = await api.call<LogPage>('GET', `jobs/${id}/logs?from=${position}`, { signal });
    for (const entry of page.entries) onPrint(entry);
    for (const event of page.events) onEvent?.(event);
    position = page.next;
  }
  return position;
}

export async function resultJson(
  api: ApiClient,
  { id, error, result, resultBytes }: JobStatus,
  signal?: AbortSignal,
): Promise<string> {
  if (result !== undefined) return JSON.stringify(result);
  if (resultBytes !== undefined) return api.text('GET', `jobs/${id}/result`, { signal });
  throw error ? reviveError(error) : new BackendError(`Job ${id} was cancelled through the API.`);
}
