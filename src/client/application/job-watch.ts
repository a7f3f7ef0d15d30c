import { isLocalMaster } from '../../backends/connect.ts';
import { CostLimitError } from '../../base/support/errors.ts';
import { costOf, overBudget } from '../../protocol/metrics/cost.ts';
import { Progress } from '../../protocol/metrics/progress.ts';
import type { JobEvent } from '../../protocol/plan/events.ts';
import type { Job } from '../../protocol/plan/job.ts';
import type { Cost, Usage } from '../../protocol/plan/metrics.ts';
import type { Printed } from '../../protocol/plan/task.ts';
import { JobRecorder } from '../history/job-recorder.ts';
import { historyFolder } from '../history/location.ts';
import { ProgressDisplay } from '../progress/progress-display.ts';
import type { Settings } from './settings.ts';

/**
 * Passes an application's job events to its listeners, the progress display and the history. It also
 * enforces `maxCostUsd` across jobs: the driver knows only the budget that was left when a job began,
 * so it cannot see that jobs which run side by side have spent it between them.
 */
export class JobWatch {
  readonly progress = new Progress();
  readonly listeners = new Set<(event: JobEvent) => void>();
  readonly #maxUsd: number | undefined;
  readonly #overhead: () => Partial<Usage>;
  readonly #exhausted = new AbortController();
  /** What each running job has cost, as far as is known. */
  readonly #running = new Map<number, Cost>();
  #display: ProgressDisplay | undefined;
  #recorder: JobRecorder | undefined;

  /** `overhead` gives what the application has used outside its jobs. */
  constructor(maxCostUsd: number | undefined, overhead: () => Partial<Usage>) {
    this.#overhead = overhead;
    this.#maxUsd = maxCostUsd;
  }

  /** Aborts once the jobs have cost all that they may. */
  get exhausted(): AbortSignal {
    return this.#exhausted.signal;
  }

  get cost(): Cost {
    return costOf([this.progress.cost, this.#overhead()]);
  }

  get budget(): Job['budget'] {
    const maxUsd = this.#maxUsd;
    return maxUsd === undefined ? undefined : { maxUsd, spentUsd: this.cost.usd };
  }

  /** Shows the jobs on the terminal and keeps them for the job page, unless either is turned off. */
  reportOn(id: string, { appName, master, progress = process.stderr.isTTY }: Settings): void {
    if (progress) this.#display = new ProgressDisplay({ isEstimate: isLocalMaster(master) });
    const folder = historyFolder();
    if (folder !== undefined) {
      this.#recorder = new JobRecorder(folder, { id, name: appName, master });
    }
  }

  note(event: JobEvent): void {
    this.progress.note(event);
    this.#display?.note(event);
    this.#recorder?.note(event);
    if (event.type === 'job-started') this.#running.set(event.jobId, costOf([]));
    if (event.type === 'job-cost') this.#running.set(event.jobId, event.cost);
    if (event.type === 'job-ended') this.#running.delete(event.jobId);
    // A listener that throws does so as an uncaught exception, and not inside the scheduler.
    for (const listener of this.listeners) queueMicrotask(() => listener(event));
    // A job that has just ended keeps its result, which is paid for. The next is refused.
    const budget = event.type === 'job-cost' ? this.budget : undefined;
    if (budget && budget.spentUsd >= budget.maxUsd) {
      this.#exhausted.abort(overBudget(budget.maxUsd));
    }
  }

  /** A remote job that was cancelled or lost sends no `job-ended` event, so one is made here. */
  noteRejection(jobId: number, error: unknown, wasAborted: boolean): void {
    const status = wasAborted && !(error instanceof CostLimitError) ? 'cancelled' : 'failed';
    const cost = this.#running.get(jobId);
    if (cost) this.note({ type: 'job-ended', jobId, time: Date.now(), status, cost });
    if (status === 'failed') this.#recorder?.noteFailure(jobId, error);
  }

  /** Passes on what a task has printed. */
  print(printed: Printed): void {
    process[printed.stream].write(printed.text);
    this.#recorder?.notePrinted(printed);
  }

  /** Shows one line for all the jobs since the last such line. */
  summarize(): void {
    this.#display?.summarize();
  }

  close(): void {
    this.#display?.close();
    this.#recorder?.close();
  }
}
