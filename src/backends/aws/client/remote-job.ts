import { randomUUID } from 'node:crypto';
import type { RunOptions } from '../../../plan/task.ts';
import { reviveError } from '../../../support/error-report.ts';
import { BackendError } from '../../../support/errors.ts';
import { pause, withGrace } from '../timing.ts';
import { hasEnded, type JobStatus, type LogPage } from '../wire/http.ts';
import type { ApiClient } from './api-client.ts';

/** Waiting inside the API answers soonest, but holds one of the account's Lambda slots. */
const FIRST_WAIT_SECONDS = 1;
const MAX_POLL_INTERVAL_MS = 1000;
const CANCEL_TIMEOUT_MS = 10_000;

/** Submits a job and follows it to its result. An abort cancels it. */
export async function runRemoteJob<T>(
  api: ApiClient,
  body: unknown,
  options: RunOptions,
): Promise<T> {
  const { signal } = options;
  // An abort must not cut this short at once: without the job's id, nothing could cancel it.
  const { id } = await withGrace(signal, CANCEL_TIMEOUT_MS, (late) => {
    const headers = { 'idempotency-key': randomUUID() };
    return api.call<{ id: string }>('POST', 'jobs', { body, headers, signal: late });
  });
  try {
    const status = await follow(api, id, options);
    if (status.resultBytes === undefined) throw errorOf(status);
    if (status.result !== undefined) return status.result as T;
    return await api.call<T>('GET', `jobs/${id}/result`, { signal });
  } catch (error) {
    if (!signal.aborted) throw error;
    const timeout = AbortSignal.timeout(CANCEL_TIMEOUT_MS);
    await api.call('DELETE', `jobs/${id}`, { signal: timeout }).catch(() => {});
    throw signal.reason;
  }
}

/** Polls until the job has ended, passing on its events and what it prints. */
async function follow(api: ApiClient, id: string, { signal, onPrint, onEvent }: RunOptions) {
  const start = performance.now();
  for (let wait = FIRST_WAIT_SECONDS, position = 0; ; wait = 0) {
    const status = await api.call<JobStatus>('GET', `jobs/${id}?wait=${wait}`, { signal });
    while (position < status.logEnd) {
      const page = await api.call<LogPage>('GET', `jobs/${id}/logs?from=${position}`, { signal });
      for (const entry of page.entries) onPrint(entry);
      for (const event of page.events) onEvent?.(event);
      position = page.next;
    }
    if (hasEnded(status)) return status;
    await pause(Math.min((performance.now() - start) / 10, MAX_POLL_INTERVAL_MS), signal);
  }
}

function errorOf({ id, error }: JobStatus): Error {
  return error ? reviveError(error) : new BackendError(`Job ${id} was cancelled through the API.`);
}
