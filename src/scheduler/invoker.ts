import type { TaskOptions, TaskOutcome, TaskRequest } from '../plan/task.ts';

export interface InvokeOptions extends TaskOptions {
  /** Says that the attempt has a worker, and is no longer waiting its turn. A short one may not. */
  readonly onStart?: () => void;
}

/** Runs task attempts somewhere: on this machine's cores, or on Lambda. */
export interface Invoker {
  /** How many attempts are worth starting at once. Further ones wait their turn. */
  readonly capacity: number;
  /** The least time for which an attempt should run before it gets a backup. */
  readonly patienceMs: number;
  /**
   * Runs one attempt, once. However the attempt ends, that is an outcome. The call rejects only
   * when it is aborted, or when no attempt could ever run, as with a missing function.
   */
  invoke(request: TaskRequest, options: InvokeOptions): Promise<TaskOutcome>;
}
