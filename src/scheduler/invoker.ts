import type { RunOptions, TaskOutcome, TaskRequest } from '../plan/task.ts';

/** Runs task attempts somewhere: on this machine's cores, or on Lambda. */
export interface Invoker {
  /** How many attempts are worth starting at once. Further ones wait their turn. */
  readonly capacity: number;
  /**
   * Runs one attempt, once. However the attempt ends, that is an outcome. The call rejects only
   * when it is aborted, or when no attempt could ever run, as with a missing function.
   */
  invoke(request: TaskRequest, options: RunOptions): Promise<TaskOutcome>;
}
