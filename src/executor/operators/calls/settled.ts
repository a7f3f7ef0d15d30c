import { reportError } from '../../../base/support/error-report.ts';

/**
 * Why a record was rejected. It is plain data, so that any format can save it.
 * @inline
 */
export interface Reason {
  /** The error's name, such as `TypeError`. */
  readonly name: string;
  readonly message: string;
  /** The error's own `code`, such as `ECONNRESET`, or else `null`. */
  readonly code: string | null;
  /** The HTTP status that the error carries, or else `null`. */
  readonly status: number | null;
}

/** What `mapSettled` gives for a record of type `T`, whose function returns `U`. */
export type Settled<T, U> =
  | { readonly status: 'fulfilled'; readonly value: U }
  | { readonly status: 'rejected'; readonly reason: Reason; readonly record: T };

export function reasonOf(error: unknown): Reason {
  const { name, message, code = null } = reportError(error, 0);
  const { status, statusCode, response, $metadata } = Object(error) as Partial<
    Record<string, unknown>
  >;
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
