import { types } from 'node:util';
import {
  BackendError,
  ClosureError,
  CostLimitError,
  FileError,
  FlashoverError,
  RecordError,
  UsageError,
  type ErrorReport,
} from './errors.ts';
import { showOpenly } from './show.ts';

const MAX_CAUSES = 5;
const MAX_TEXT_LENGTH = 16_384;

const namedErrors = new Map<string, new (message: string, options?: ErrorOptions) => Error>(
  Object.entries({
    BackendError,
    ClosureError,
    CostLimitError,
    FileError,
    FlashoverError,
    RecordError,
    UsageError,
    RangeError,
    ReferenceError,
    SyntaxError,
    TypeError,
  }),
);

/** Describes anything that can be thrown, in a bounded size. */
export function reportError(thrown: unknown, causesLeft: number = MAX_CAUSES): ErrorReport {
  if (!(thrown instanceof Error || types.isNativeError(thrown))) {
    return {
      name: 'Error',
      message: clip(typeof thrown === 'string' ? thrown : showOpenly(thrown)),
    };
  }
  const { name, message, stack, cause } = thrown;
  const code = errorCode(thrown);
  return {
    name,
    message: clip(message),
    ...(stack !== undefined && { stack: clip(stack.replace(message, () => clip(message))) }),
    ...(code !== undefined && { code }),
    ...(cause !== undefined && causesLeft > 0 && { cause: reportError(cause, causesLeft - 1) }),
  };
}

export function reviveError({ name, message, stack, code, cause }: ErrorReport): Error {
  const ErrorClass = namedErrors.get(name) ?? Error;
  const error = new ErrorClass(message, cause && { cause: reviveError(cause) });
  if (error.name !== name) error.name = name;
  if (stack !== undefined) error.stack = stack;
  return code === undefined ? error : Object.assign(error, { code });
}

/** The `code` that Node gives its errors, such as `ENOENT`. */
export function errorCode(thrown: unknown): string | undefined {
  const code = (thrown as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

/**
 * Cuts out the middle of a long text. Both ends matter, since a stack has its message first and its
 * frames last.
 */
function clip(text: string): string {
  if (text.length <= 2 * MAX_TEXT_LENGTH) return text;
  return `${text.slice(0, MAX_TEXT_LENGTH / 2)} … ${text.slice(-MAX_TEXT_LENGTH / 2)}`;
}
