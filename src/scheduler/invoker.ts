import type { TaskOptions, TaskOutcome, TaskRequest } from '../protocol/plan/task.ts';

/**
 * How a running attempt passes from one driver to the next. Invokers whose attempts end with the
 * driver ignore it.
 */
export interface HandOverOptions {
  /**
   * If this is given, a `HandOver` leaves the attempt running, and this receives a ticket that
   * identifies it.
   */
  readonly onHandOver?: (ticket: string) => void;
  /** Reattaches to the handed-over attempt that has this ticket, instead of starting a new one. */
  readonly ticket?: string;
}

/**
 * No trace of a handed-over attempt was found, so it may never have started. The task gets a new
 * attempt, and no failure is counted.
 */
export class UnknownAttemptError extends Error {}

export interface InvokeOptions extends TaskOptions, HandOverOptions {
  /**
   * Called when the attempt has a worker and is no longer queued. It may be skipped for a short
   * attempt.
   */
  readonly onStart?: () => void;
}

export interface Network {
  /** What the store serves while no other job uses it. */
  readonly readsPerSecond: number;
  readonly writesPerSecond: number;
}

/** Runs task attempts somewhere: on this machine's cores, or on Lambda. */
export interface Invoker {
  /** How many attempts are worth starting at once. Further ones wait their turn. */
  readonly capacity: number;
  /** The least time for which an attempt should run before it gets a backup. */
  readonly minBackupDelayMs: number;
  /** Present if tasks reach their store over a network, where bytes and requests are costly. */
  readonly network?: Network;
  /**
   * Runs one attempt, with no retry. A failed attempt is an outcome too. The call rejects only when
   * it is aborted, with an `UnknownAttemptError`, or when no attempt could ever run, as with a
   * missing function.
   */
  invoke(request: TaskRequest, options: InvokeOptions): Promise<TaskOutcome>;
}
