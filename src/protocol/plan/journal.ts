import type { Address } from '../../base/store/storage.ts';
import type { Cost } from './metrics.ts';
import type { CachedPartition, TaskSuccess } from './task.ts';

/**
 * The scheduler's log of what one job has done, from which another driver can carry it on. A local
 * run has none. `hosts/lambda/driver/driver-session.ts` explains the journal and the lease.
 */
export interface Journal {
  /**
   * The entries that earlier drivers committed. Every prefix of them describes a consistent state.
   */
  readonly past: readonly JournalEntry[];
  /** What the job has cost under earlier drivers, if one has begun it. */
  readonly spent?: Cost;
  /** Present if another job may carry this one on, should it fail. */
  readonly stash?: Stash;
  append(entry: JournalEntry): void;
  /** Makes the entries so far durable. It rejects if the job has passed to another driver. */
  commit(): Promise<void>;
  /**
   * Rejects if the job has passed to another driver, or is about to. Call it before any write to
   * the store.
   */
  assertOwner(): Promise<void>;
}

/** Keeps the staged files of a failed save's finished tasks, for a job that carries it on. */
export interface Stash {
  keep(folder: Address, tasks: readonly FinishedTask[]): Promise<void>;
  /** Stages again whichever of the tasks' files it has. */
  restore(folder: Address, tasks: readonly FinishedTask[]): Promise<void>;
}

/** The abort reason of a job that is not cancelled, but that another driver will carry on. */
export class HandOver extends Error {
  constructor() {
    super('The job passes to another driver.');
  }
}

export type JournalEntry =
  | FinishedTask
  | HandedOverAttempt
  /** Persisted partitions that an earlier job has stored. */
  | { readonly kind: 'cached'; readonly cached: readonly CachedPartition[] }
  /** A save has reached a phase, which stored journals call its `step`. One that shares its folder names its claim. */
  | { readonly kind: 'output'; readonly step: OutputPhase; readonly claim?: string }
  | { readonly kind: 'failed'; readonly stageId: number; readonly partition: number }
  | { readonly kind: 'lost'; readonly address: Address };

export type OutputPhase = 'claimed' | 'publishing' | 'abandoned';

/** An attempt that was left running, hence its stored `kind`, when its driver handed over. */
export interface HandedOverAttempt {
  readonly kind: 'left';
  readonly stageId: number;
  readonly partition: number;
  readonly attemptNumber: number;
  readonly attemptId: string;
  /** The persisted partitions that it computes. */
  readonly claims: readonly Address[];
  /** The invoker's opaque handle, with which the next driver reattaches to the attempt. */
  readonly ticket: string;
}

/** The one successful attempt of a task whose output is used. */
export interface FinishedTask extends Omit<TaskSuccess, 'status'> {
  readonly kind: 'finished';
  readonly stageId: number;
  readonly partition: number;
  readonly attemptId: string;
}
