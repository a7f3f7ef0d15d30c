import type { Storage } from '../base/store/storage.ts';
import { CostLimitError } from '../base/support/errors.ts';
import { costOf, invokeUsage, ONE_VCPU_MB, overBudget } from '../protocol/metrics/cost.ts';
import { StoreMeter } from '../protocol/metrics/store-meter.ts';
import type { JobOutcome } from '../protocol/plan/driver-protocol.ts';
import type { JobEnding, JobEventDetail } from '../protocol/plan/events.ts';
import type { Job, PhysicalNode } from '../protocol/plan/job.ts';
import { HandOver } from '../protocol/plan/journal.ts';
import type { Cost, Usage } from '../protocol/plan/metrics.ts';
import { outlineOfStage } from '../protocol/plan/stage-name.ts';
import type { RunOptions, TaskOutcome, TaskRequest } from '../protocol/plan/task.ts';

const COST_REPORT_MS = 2000;
const BUDGET_CHECK_MS = 250;
const MAX_ERROR_LENGTH = 500;

/** What the cost of a job depends on besides its tasks. */
export interface Billing {
  /** The memory by which Lambda charges. */
  readonly taskMemoryMb: number;
  /**
   * What the driver has used for this job so far. Without it, that is estimated from the job's time
   * and the driver's calls to the store.
   */
  readonly driverUsage?: () => Partial<Usage>;
}

const DEFAULT_BILLING: Billing = { taskMemoryMb: ONE_VCPU_MB };

export interface StageDescription {
  readonly stageId: number;
  /** The node whose partitions the stage's tasks compute. */
  readonly node: PhysicalNode;
  readonly output: 'shuffle' | 'result';
  readonly taskCount: number;
}

/** Turns what the scheduler does in one job into events, and holds the job to its budget. */
export class JobMonitor {
  readonly #job: Job;
  readonly #options: RunOptions;
  readonly #billing: Billing;
  readonly #start = Date.now();
  readonly #driverStore = new StoreMeter();
  readonly #running = new Set<{ start: number }>();
  #ofEndedAttempts: Cost;

  constructor(job: Job, options: RunOptions, billing = DEFAULT_BILLING) {
    this.#job = job;
    this.#options = options;
    this.#billing = billing;
    this.#ofEndedAttempts = options.journal?.spent ?? costOf([]);
  }

  /** Counts the driver's own requests towards the cost. */
  watch(storage: Storage): Storage {
    return this.#driverStore.watch(storage);
  }

  /** `stop` is called if the budget runs out while tasks are running. */
  async job(run: () => Promise<JobOutcome>, stop: (reason: Error) => void): Promise<JobOutcome> {
    if (!this.#options.journal?.spent) this.#emit({ type: 'job-started' });
    const report = () => this.#emit({ type: 'job-cost', cost: this.#cost() });
    const check = (): void => {
      const refusal = this.#overBudget();
      if (refusal) stop(refusal);
    };
    const timers = [setInterval(report, COST_REPORT_MS), setInterval(check, BUDGET_CHECK_MS)];
    let status: JobEnding | 'handed-over' = 'failed';
    try {
      const outcome = await run();
      ({ status } = outcome);
      return outcome;
    } catch (error) {
      const isCancelled = this.#options.signal.aborted && !(error instanceof CostLimitError);
      if (isCancelled) status = 'cancelled';
      if (this.#options.signal.reason instanceof HandOver) status = 'handed-over';
      throw error;
    } finally {
      timers.forEach(clearInterval);
      if (status === 'handed-over') report();
      else this.#emit({ type: 'job-ended', status, cost: this.#cost() });
    }
  }

  async stage<T>({ node, ...stage }: StageDescription, run: () => Promise<T>): Promise<T> {
    this.#emit({ type: 'stage-started', ...stage, ...outlineOfStage(this.#job.nodes, node) });
    const result = await run();
    this.#emit({ type: 'stage-ended', stageId: stage.stageId });
    return result;
  }

  /**
   * Rejects, without calling `invoke`, if the budget has run out. Of an attempt that passes between
   * drivers, the first tells the start, and the last the end and the cost.
   */
  async attempt(
    { stageId, partition, attemptNumber }: TaskRequest,
    isInherited: boolean,
    invoke: (notes: Record<'started' | 'left', () => void>) => Promise<TaskOutcome>,
  ): Promise<TaskOutcome> {
    const refusal = this.#overBudget();
    if (refusal) throw refusal;
    const name = { stageId, partition, attemptNumber };
    const attempt = { start: 0 };
    const begin = (): void => {
      if (this.#running.has(attempt)) return;
      attempt.start = Date.now();
      this.#running.add(attempt);
      if (!isInherited) this.#emit({ type: 'attempt-started', ...name });
    };
    const leave = (): void => {
      begin();
      this.#running.delete(attempt);
    };
    let outcome: TaskOutcome | undefined;
    try {
      outcome = await invoke({ started: begin, left: leave });
      begin();
      return outcome;
    } finally {
      if (this.#running.delete(attempt)) {
        const { status = 'cancelled', metrics } = outcome ?? {};
        const durationMs = metrics?.durationMs ?? Date.now() - attempt.start;
        const used = outcome?.billed
          ? [outcome.billed]
          : [invokeUsage(this.#billing.taskMemoryMb, durationMs), metrics ?? {}];
        this.#ofEndedAttempts = costOf([this.#ofEndedAttempts, ...used]);
        const error = outcome && reasonOf(outcome)?.slice(0, MAX_ERROR_LENGTH);
        const details = { ...(error && { error }), ...(metrics && { metrics }) };
        this.#emit({ type: 'attempt-ended', ...name, status, durationMs, ...details });
      }
    }
  }

  #overBudget(): Error | undefined {
    const { budget } = this.#job;
    if (!budget || budget.spentUsd + this.#cost().usd < budget.maxUsd) return undefined;
    return overBudget(budget.maxUsd);
  }

  #cost(): Cost {
    const { taskMemoryMb, driverUsage } = this.#billing;
    const now = Date.now();
    return costOf([
      this.#ofEndedAttempts,
      ...[...this.#running].map(({ start }) => invokeUsage(taskMemoryMb, now - start)),
      ...(driverUsage
        ? [driverUsage()]
        : [invokeUsage(ONE_VCPU_MB, now - this.#start), this.#driverStore]),
    ]);
  }

  #emit(detail: JobEventDetail): void {
    this.#options.onEvent?.({ ...detail, jobId: this.#job.stageId, time: Date.now() });
  }
}

/** Why an attempt failed, if it did. */
export function reasonOf(outcome: TaskOutcome): string | undefined {
  if (outcome.status === 'succeeded') return undefined;
  if (outcome.status === 'threw') return outcome.error.message;
  return `${outcome.status} (${outcome.status === 'input-lost' ? outcome.address : outcome.detail})`;
}
