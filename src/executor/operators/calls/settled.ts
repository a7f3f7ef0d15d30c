import { errorCode, reportError } from '../../../base/support/error-report.ts';

/**
 * Why a record was rejected. It is plain data, so that any format can save it.
 * @inline
 */
export interface Reason {
  /** The error's name, such as `TypeError`. */
  readonly name: string;
  readonly message: string;
  /** The `code` of the error or of its cause, such as `ECONNRESET`, or else `null`. */
  readonly code: string | null;
  /** The HTTP status that the error carries, or else `null`. */
  readonly status: number | null;
}

/** What `mapSettled` gives for a record of type `T`, whose function returns `U`. */
export type Settled<T, U> =
  | { readonly status: 'fulfilled'; readonly value: U }
  | { readonly status: 'rejected'; readonly reason: Reason; readonly record: T };

export function reasonOf(error: unknown): Reason {
  const { name, message } = reportError(isResponse(error) ? statusLineOf(error) : error, 0);
  const { status, statusCode, response, $metadata, cause } = Object(error) as Partial<
    Record<string, unknown>
  >;
  // `fetch` says only "fetch failed", and leaves the rest to the cause.
  const code = errorCode(error) ?? errorCode(cause) ?? null;
  const inResponse = Object(response ?? $metadata) as Partial<Record<string, unknown>>;
  const candidates = [
    status,
    statusCode,
    inResponse.status,
    inResponse.statusCode,
    inResponse.httpStatusCode,
  ];
  return { name, message, code, status: candidates.find((one) => typeof one === 'number') ?? null };
}

/** Naming the class would make Node load `fetch`. */
function isResponse(thrown: unknown): thrown is Response {
  return Object.prototype.toString.call(thrown) === '[object Response]';
}

/** A response's headers may be private, and say little. */
function statusLineOf({ status, statusText }: Response): string {
  return `HTTP ${status} ${statusText}`.trim();
}
