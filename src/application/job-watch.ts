import { overBudget } from '../metrics/cost.ts';
import { Progress } from '../metrics/progress.ts';
import type { JobEvent } from '../plan/events.ts';
import type { Job } from '../plan/job.ts';

/**
 * Follows an application's jobs. The driver holds each to the budget that was left when it began;
 * only here is it known when jobs that run side by side have used it up between them.
 */
export class JobWatch {
  readonly progress = new Progress();
  readonly listeners = new Set<(event: JobEvent) => void>();
  readonly #maxUsd: number | undefined;
  readonly #exhausted = new AbortController();

  constructor(maxCostUsd: number | undefined) {
    this.#maxUsd = maxCostUsd;
  }

  /** Aborts once the jobs have cost all that they may. */
  get exhausted(): AbortSignal {
    return this.#exhausted.signal;
  }

  get budget(): Job['budget'] {
    const maxUsd = this.#maxUsd;
    return maxUsd === undefined ? undefined : { maxUsd, spentUsd: this.progress.cost.usd };
  }

  note(event: JobEvent): void {
    this.progress.note(event);
    // A listener that throws does so as an uncaught exception, and not inside the scheduler.
    for (const listener of this.listeners) queueMicrotask(() => listener(event));
    // A job that has just ended keeps its result, which is paid for. The next is refused.
    const budget = event.type === 'job-cost' ? this.budget : undefined;
    if (budget && budget.spentUsd >= budget.maxUsd) {
      this.#exhausted.abort(overBudget(budget.maxUsd));
    }
  }
}
