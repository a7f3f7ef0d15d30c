import { reportError } from '../../../base/support/error-report.ts';

/**
 * Why a record was rejected. It is plain data, so that any format can save it.
 * @inline
 */
export interface Reason {
  /** The error's name, such as `TypeError`. */
  readonly name: string;
  readonly message: string;
  /** The `code` of the error or of its cause, such as `ECONNRESET`, as text, or else `null`. */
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
  const { status, statusCode, response, $metadata, cause } = fieldsOf(error);
  // `fetch` says only "fetch failed", and leaves the rest to the cause.
  const code = codeOf(error) ?? codeOf(cause) ?? null;
  const inResponse = fieldsOf(response ?? $metadata);
  const candidates = [
    status,
    statusCode,
    inResponse.status,
    inResponse.statusCode,
    inResponse.httpStatusCode,
  ];
  return {
    name,
    message: message || firstMessageIn(error),
    code,
    status: candidates.find((one) => typeof one === 'number') ?? null,
  };
}

function fieldsOf(value: unknown): Partial<Record<string, unknown>> {
  return Object(value) as Partial<Record<string, unknown>>;
}

/** gRPC's codes and MongoDB's are numbers, and a column of a saved file has one type. */
function codeOf(error: unknown): string | undefined {
  const { code } = fieldsOf(error);
  return typeof code === 'string' || typeof code === 'number' ? String(code) : undefined;
}

/** Node's error for a host with several addresses has no message, but one error for each address. */
function firstMessageIn(error: unknown): string {
  const { errors } = fieldsOf(error);
  return Array.isArray(errors) && errors.length > 0 ? reportError(errors[0], 0).message : '';
}

/** Naming the class would make Node load `fetch`. */
function isResponse(thrown: unknown): thrown is Response {
  return Object.prototype.toString.call(thrown) === '[object Response]';
}

/** A response's headers may be private, and say little. */
function statusLineOf({ status, statusText }: Response): string {
  return `HTTP ${status} ${statusText}`.trim();
}
