import { pause } from '../../../base/support/abort.ts';
import { errorCode } from '../../../base/support/error-report.ts';
import { BackendError } from '../../../base/support/errors.ts';
import { backoffMs } from '../wire/timing.ts';

/** No answer came, so whatever was asked about may be in any state. */
export class UnreachableError extends BackendError {}

export interface HttpAnswer {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Buffer;
}

export interface RetryPolicy {
  /** What to call the server in an error. Never its URL, which may be presigned. */
  readonly server: string;
  /** How many network errors to retry before giving up. */
  readonly retries: number;
  readonly signal?: AbortSignal;
}

/** With the back-off between them, these retries last about two minutes. */
export const MANY_RETRIES = 45;
/**
 * These retries outlast tasks that occupy all of the account's Lambda concurrency for their full 15
 * minutes.
 */
const THROTTLED_RETRIES = 330;

/**
 * Sends an idempotent request, and retries network errors, 429s and 5xx responses with back-off.
 * API Gateway reports a throttled function as 500, so every 5xx is worth another try.
 */
export async function persistentFetch(
  url: URL,
  prepare: () => RequestInit | Promise<RequestInit>,
  { server, retries, signal }: RetryPolicy,
): Promise<HttpAnswer> {
  for (let failures = 0; ; failures++) {
    let request: RequestInit | undefined;
    try {
      // Signing may have to renew the credentials, which can fail like any request.
      request = await prepare();
      // A redirect is not followed, since it would carry the session token along.
      const response = await fetch(url, { ...request, redirect: 'manual', signal });
      const { status, headers } = response;
      const answer = { status, headers, body: Buffer.from(await response.arrayBuffer()) };
      const isBusy = answer.status === 429 || answer.status >= 500;
      const mayBeThrottled = answer.status === 500 && retries >= MANY_RETRIES;
      if (!isBusy || failures >= (mayBeThrottled ? THROTTLED_RETRIES : MANY_RETRIES)) return answer;
    } catch (error) {
      signal?.throwIfAborted();
      if (failures >= retries && !request) {
        const message = `Cannot sign a request to ${server} (${(error as Error).message}). Log in to AWS again.`;
        throw new UnreachableError(message, { cause: error });
      }
      if (failures >= retries) {
        const reason = errorCode((error as Error).cause) ?? 'no connection';
        throw new UnreachableError(
          `Cannot reach ${server} (${reason}): check the master and the network.`,
        );
      }
    }
    await pause(backoffMs(failures), signal);
  }
}
