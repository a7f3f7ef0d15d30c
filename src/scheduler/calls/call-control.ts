import { appFolder } from '../../base/store/layout.ts';
import type { ObjectStore } from '../../base/store/object-store.ts';
import { pause, unlessAborted } from '../../base/support/abort.ts';
import { getOrCreate } from '../../base/support/collections.ts';
import { log } from '../../base/support/log.ts';
import {
  type CallChannel,
  callKeys,
  type CallPolicy,
  isShared,
  type Rejections,
  tooManyRejected,
} from '../../protocol/plan/calls.ts';
import type { JobFailure } from '../../protocol/plan/driver-protocol.ts';
import type { Job } from '../../protocol/plan/job.ts';
import { callPoliciesOf } from '../../protocol/plan/pipeline.ts';
import type { TaskRequest } from '../../protocol/plan/task.ts';
import type { RateKeeper } from './rate-keeper.ts';
import { readSealed } from './read-sealed.ts';
import { chargeToBudget, countsOf, totalOf } from './reject-counts.ts';
import { WatchedStep } from './watched-step.ts';

/** Lambda's 15 minutes, less some for starting, reading and saving. */
const MAX_TASK_MS = 13 * 60_000;
const ON_DISK = {
  maxTaskMs: undefined,
  tickMs: 10,
  pollMs: 4,
  deliveryMs: 20,
  refillMs: 300,
  horizonMs: 700,
};
/** Each tick is a listing, so this costs about as much as the driver's own time. */
const ON_S3 = {
  maxTaskMs: MAX_TASK_MS,
  tickMs: 200,
  pollMs: 60,
  deliveryMs: 300,
  refillMs: 1200,
  horizonMs: 2500,
};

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
  readonly #timing: typeof ON_S3 | typeof ON_DISK;
  readonly #folder: string;
  /** Each `maxRejected`, by its step's id. */
  readonly #budgets = new Map<number, number>();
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
    for (const node of context.job.nodes) {
      if (node.kind === 'operator' && node.calls?.maxRejected !== undefined)
        this.#budgets.set(node.calls.id, node.calls.maxRejected);
    }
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

  /** Fails a job whose tasks have all finished, if they have spent a budget of rejects. */
  async closeBudgets(): Promise<void> {
    const { store, rejections } = this.#context;
    for (const [id, maxRejected] of this.#budgets) {
      const counts = countsOf(id, rejections);
      const budget = { store, key: callKeys(this.#folder, id).rejected, maxRejected };
      if (counts.size > 0 && !(await chargeToBudget(counts, budget)))
        await this.#overspend(id, maxRejected);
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
    const { pollMs, refillMs, maxTaskMs } = this.#timing;
    // A partition that is persisted is computed whole, however little of it is taken.
    const stopsEarly =
      pipeline.some(
        (node) => node.kind === 'steps' && node.steps.some(({ op }) => op === 'limit'),
      ) && !pipeline.some(({ kind }) => kind === 'cacheWrite');
    return {
      folder: this.#folder,
      pollMs,
      refillMs,
      stopsEarly,
      ...(!stopsEarly && { maxTaskMs }),
    };
  }

  async #checkBudgets(): Promise<void> {
    for (const [id, maxRejected] of this.#budgets) {
      const running = this.#steps.get(id)?.rejections ?? [];
      const counts = countsOf(id, [...this.#context.rejections, ...running]);
      if (totalOf(counts) > maxRejected) await this.#overspend(id, maxRejected);
    }
  }

  async #overspend(stepId: number, maxRejected: number): Promise<void> {
    const key = callKeys(this.#folder, stepId).reason;
    // The job fails all the same if the reason cannot be had.
    const reason = await readSealed<string>(this.#context.store, key).catch(() => undefined);
    const { stageId, partition, attemptNumber } = this.#latest;
    const error = { name: 'RecordError', message: tooManyRejected(maxRejected, reason) };
    const task = { stageId, partition, attempts: attemptNumber + 1 };
    this.#context.failJob({ status: 'failed', ...task, failure: { status: 'threw', error } });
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
      await this.#checkBudgets();
      this.#admitWaiting();
      await pause(this.#timing.tickMs, signal).catch(() => {});
    }
  }

  /**
   * A task's steps run one after another. Its first rate decides whether it starts, and a later one
   * only holds it back while tasks are queuing there.
   */
  #admitWaiting(): void {
    const full = new Set<RateKeeper>();
    for (const waiter of this.#waiting) {
      const [first, ...later] = waiter.steps.flatMap(({ rate }) => rate ?? []);
      if (first && (full.has(first) || !first.wantsAnotherTask(this.#waiting.size)))
        full.add(first);
      else if (!later.some((rate) => rate.hasQueue)) this.#admit(waiter);
    }
  }

  #admit(waiter: Waiter): void {
    this.#waiting.delete(waiter);
    for (const step of waiter.steps) step.noteStart(waiter.attemptId);
    waiter.admit();
  }
}
