// Remembers which record a function threw on, for the task's report. Nothing here runs until one throws.
import { show } from '../../base/support/show.ts';

interface Blame {
  readonly error: unknown;
  readonly record: unknown;
  readonly file: string | undefined;
}

const filesOfBatches = new WeakMap<object, string>();
let blamed: Blame | undefined;
let final: { readonly error: unknown } | undefined;

/** Says that all of a batch's records were read from this file. */
export function noteFileOf(batch: object, path: string): void {
  filesOfBatches.set(batch, path);
}

/** Gives the error back. The first function to throw it is the innermost, and so the one to blame. */
export function blame(error: unknown, record: unknown, batch: object): unknown {
  if (!blamed || blamed.error !== error)
    blamed = { error, record, file: filesOfBatches.get(batch) };
  return error;
}

/** Gives the error back, marked as one for which the task gets no further attempt. */
export function asFinal<E>(error: E): E {
  final = { error };
  return error;
}

/** What is known of the error with which a task has failed. */
export function takeBlame(error: unknown): { record?: string; file?: string; isFinal?: true } {
  const isFinal = final !== undefined && final.error === error;
  const found = blamed?.error === error ? blamed : undefined;
  blamed = final = undefined;
  return {
    ...(found && { record: preview(found.record), file: found.file }),
    ...(isFinal && { isFinal }),
  };
}

function preview(record: unknown): string | undefined {
  try {
    return show(record);
  } catch {
    // Its own way of inspecting itself has thrown, which must not hide the first error.
    return undefined;
  }
}
