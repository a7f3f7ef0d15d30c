import { appFolder } from '../../base/store/layout.ts';
import type { ObjectStore } from '../../base/store/object-store.ts';
import { pause, unlessAborted } from '../../base/support/abort.ts';
import { getOrCreate } from '../../base/support/collections.ts';
import { log } from '../../base/support/log.ts';
import {
  type CallChannel,
  type CallPolicy,
  type Rejections,
  tooManyRejected,
} from '../../protocol/plan/calls.ts';
import type { JobFailure } from '../../protocol/plan/driver-protocol.ts';
import type { Job } from '../../protocol/plan/job.ts';
import { callPoliciesOf } from '../../protocol/plan/pipeline.ts';
import type { TaskRequest } from '../../protocol/plan/task.ts';
import { WatchedStep } from './watched-step.ts';

const ON_DISK = { tickMs: 10, pollMs: 4, deliveryMs: 20, refillMs: 300, horizonMs: 700 };
/** Each tick is a listing, so this costs about as much as the driver's own time. */
const ON_S3 = { tickMs: 200, pollMs: 60, deliveryMs: 300, refillMs: 1200, horizonMs: 2500 };
/** Lambda's 15 minutes, less some for reading, saving, and sharing the rate with the next task. */
const MAX_TASK_MS = 13 * 60_000;

export interface CallContext {
  readonly appId: string;
  readonly job: Job;
  readonly store: ObjectStore;
  readonly isRemote: boolean;
  /** What the finished tasks have rejected. */
  readonly rejections: readonly Rejections[];
  readonly failJob: (failure: JobFailure) => void;
}

interface Waiter {
  readonly attemptId: string;
  readonly steps: readonly WatchedStep[];
  readonly admit: () => void;
}

/** Holds one job's tasks to the `perSecond` and `maxRejected` of their steps. */
export class CallControl {
  readonly #context: CallContext;
  readonly #timing: typeof ON_S3;
  readonly #folder: string;
  readonly #opening = new Map<number, Promise<WatchedStep>>();
  readonly #steps = new Map<number, WatchedStep>();
  /** The task that has started last, to which a spent budget is put down. */
  #latest: Pick<TaskRequest, 'stageId' | 'partition' | 'attemptNumber'>;
  readonly #waiting = new Set<Waiter>();
  readonly #closed = new AbortController();
  #serving: Promise<void> | undefined;

  constructor(context: CallContext) {
    this.#context = context;
    this.#latest = { stageId: context.job.stageId, partition: 0, attemptNumber: 0 };
    this.#timing = context.isRemote ? ON_S3 : ON_DISK;
    this.#folder = `${appFolder('shuffle', context.appId)}/calls`;
  }

  /**
   * Runs an attempt once its steps have use for another task. One that an earlier driver has left
   * running does not wait.
   */
  async run<T>(
    request: TaskRequest,
    { signal, isRunning }: { readonly signal: AbortSignal; readonly isRunning: boolean },
    invoke: (request: TaskRequest) => Promise<T>,
  ): Promise<T> {
    const policies = callPoliciesOf(request.pipeline).filter(isShared);
    if (policies.length === 0) return invoke(request);
    const steps = [...new Set(await Promise.all(policies.map((policy) => this.#open(policy))))];
    for (const step of steps) this.#steps.set(step.policy.id, step);
    this.#serving ??= this.#serve();
    const { attemptId } = request;
    let waiter!: Waiter;
    const admitted = new Promise<void>((admit) => (waiter = { attemptId, steps, admit }));
    this.#waiting.add(waiter);
    if (isRunning) this.#admit(waiter);
    else if (this.#waiting.size === 1) this.#admitWaiting();
    try {
      await unlessAborted(signal, admitted);
      this.#latest = request;
      return await invoke({ ...request, callChannel: this.#channelFor(request) });
    } finally {
      if (!this.#waiting.delete(waiter)) for (const step of steps) step.noteEnd(attemptId);
      this.#admitWaiting();
    }
  }

  /** Fails the job if a budget of rejects is spent. */
  checkBudgets(): void {
    const { job, rejections } = this.#context;
    for (const node of job.nodes) {
      const { id, maxRejected } = (node.kind === 'operator' && node.calls) || {};
      if (maxRejected === undefined) continue;
      const running = this.#steps.get(id!)?.rejections ?? [];
      if (rejectedCount(id!, [...rejections, ...running]) <= maxRejected) continue;
      const { stageId, partition, attemptNumber } = this.#latest;
      const error = { name: 'RecordError', message: tooManyRejected(maxRejected) };
      const task = { stageId, partition, attempts: attemptNumber + 1 };
      this.#context.failJob({ status: 'failed', ...task, failure: { status: 'threw', error } });
    }
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.#serving;
  }

  #open(policy: CallPolicy): Promise<WatchedStep> {
    const open = () => WatchedStep.open(this.#context.store, this.#folder, policy, this.#timing);
    return getOrCreate(this.#opening, policy.id, open);
  }

  #channelFor({ pipeline }: TaskRequest): CallChannel {
    const { pollMs, refillMs } = this.#timing;
    // A task of `take` stops long before the end of its partition.
    const stopsEarly = pipeline.some(
      (node) => node.kind === 'steps' && node.steps.some(({ op }) => op === 'limit'),
    );
    const maxTaskMs = this.#context.isRemote && !stopsEarly ? MAX_TASK_MS : undefined;
    return { folder: this.#folder, pollMs, refillMs, maxTaskMs };
  }

  async #serve(): Promise<void> {
    const { signal } = this.#closed;
    while (!signal.aborted) {
      for (const step of this.#steps.values()) {
        await step
          .serve()
          .catch((error) =>
            log('warn', "Tasks' notes were not answered", { error: String(error) }),
          );
      }
      this.checkBudgets();
      this.#admitWaiting();
      await pause(this.#timing.tickMs, signal).catch(() => {});
    }
  }

  #admitWaiting(): void {
    const full = new Set<WatchedStep>();
    for (const waiter of this.#waiting) {
      const blocking = waiter.steps.find(
        (step) => full.has(step) || step.rate?.wantsAnotherTask() === false,
      );
      if (blocking) full.add(blocking);
      else this.#admit(waiter);
    }
  }

  #admit(waiter: Waiter): void {
    this.#waiting.delete(waiter);
    for (const step of waiter.steps) step.noteStart(waiter.attemptId);
    waiter.admit();
  }
}

/** Each partition counts once, however many attempts or stages have computed it. */
function rejectedCount(stepId: number, rejections: readonly Rejections[]): number {
  const counts = new Map<number, number>();
  for (const [id, partition, count] of rejections) {
    if (id === stepId) counts.set(partition, Math.max(counts.get(partition) ?? 0, count));
  }
  return [...counts.values()].reduce((sum, count) => sum + count, 0);
}

/** Whether a step's tasks need to hear of each other. */
function isShared({ perSecond, maxRejected }: CallPolicy): boolean {
  return perSecond !== undefined || maxRejected !== undefined;
}
