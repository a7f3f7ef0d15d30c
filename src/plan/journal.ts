import type { Address } from '../store/storage.ts';
import type { TaskSuccess } from './task.ts';

/** What a job has done so far, kept so that another driver can carry it on. */
export interface Journal {
  /** What earlier drivers of the job wrote down. Any beginning of it is consistent. */
  readonly past: readonly JournalEntry[];
  append(entry: JournalEntry): void;
  /** Makes all entries last. It rejects if the job has passed to another driver. */
  commit(): Promise<void>;
}

export type JournalEntry =
  | FinishedTask
  | { readonly kind: 'failed'; readonly stageId: number; readonly partition: number }
  | { readonly kind: 'lost'; readonly address: Address };

/** The one attempt of a task that counts. */
export interface FinishedTask extends Omit<TaskSuccess, 'status'> {
  readonly kind: 'finished';
  readonly stageId: number;
  readonly partition: number;
  readonly attemptId: string;
}
