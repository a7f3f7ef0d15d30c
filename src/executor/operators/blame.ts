/*
 * Remembers which record a function threw on, for the task's report.
 *
 * Whoever calls a user's function catches its error and passes it through `blame`. The error itself
 * is left as it is, since it may be frozen or no object at all, and the user's code may yet catch it.
 * Until something throws, the only work is to note each batch's file.
 */
import { escapeUnprintable } from '../../base/support/escape-unprintable.ts';
import { show } from '../../base/support/show.ts';

interface Blame {
  readonly error: unknown;
  readonly record: unknown;
  readonly file: string | undefined;
}

const filesOfBatches = new WeakMap<object, string>();
const filesRead = new Set<string>();
let blamed: Blame | undefined;
let final: { readonly error: unknown } | undefined;

/** Says that all of a batch's records were read from this file. */
export function noteFileOf(batch: object, path: string): void {
  filesOfBatches.set(batch, path);
  filesRead.add(path);
}

/**
 * Gives the error back. The first function to throw it is the innermost, and so the one to blame.
 * @param batch The batch that the record is in, or was made from.
 */
export function blame(error: unknown, record: unknown, batch?: object): unknown {
  if (!blamed || blamed.error !== error) {
    blamed = { error, record, file: batch && filesOfBatches.get(batch) };
  }
  return error;
}

/** Gives the error back, marked as one for which the task gets no further attempt. */
export function asFinal<E>(error: E): E {
  final = { error };
  return error;
}

/** What is known of the error with which a task has failed. */
export function blameFor(
  error: unknown,
  task: { readonly hidesRecords: boolean; readonly hasOneSource: boolean },
): { record?: string; file?: string; isFinal?: true } {
  const finality = final && final.error === error ? { isFinal: true as const } : {};
  if (!blamed || blamed.error !== error) return finality;
  // An operator makes new batches, which have no file. But there may be only one to choose from.
  const [onlyFile] = task.hasOneSource && filesRead.size === 1 ? filesRead : [];
  const file = blamed.file ?? onlyFile;
  const record = task.hidesRecords ? undefined : preview(blamed.record);
  return { ...finality, ...(record && { record }), ...(file && { file }) };
}

/** Keeps what one task has noted from the next. */
export function forgetBlame(): void {
  blamed = final = undefined;
  filesRead.clear();
}

function preview(record: unknown): string | undefined {
  try {
    return escapeUnprintable(show(record));
  } catch {
    // Its own way of inspecting itself has thrown, which must not hide the first error.
    return undefined;
  }
}
