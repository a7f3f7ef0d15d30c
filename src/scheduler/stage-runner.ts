import { isDeepStrictEqual } from 'node:util';
import { callsService } from '../protocol/plan/calls.ts';
import type { JobFailure } from '../protocol/plan/driver-protocol.ts';
import type { Job } from '../protocol/plan/job.ts';
import { callPoliciesOf } from '../protocol/plan/pipeline.ts';
import type { TaskFailure, TaskOutput, TaskRequest } from '../protocol/plan/task.ts';
import type { Address } from '../base/store/storage.ts';
import { pause } from '../base/support/abort.ts';
import { allSettledOrThrow, mapConcurrently } from '../base/support/concurrency.ts';
import { UsageError } from '../base/support/errors.ts';
import { newAttemptId, type Attempts, type EndedAttempt } from './attempts.ts';
import { UnknownAttemptError } from './invoker.ts';
import type { JobState } from './job-state.ts';
import { StragglerWatch } from './stragglers.ts';
import type { TaskPlan } from './task-planner.ts';

/** A set of tasks that have the same dependencies. */
export interface Stage {
  readonly id: number;
  readonly partitions: readonly number[];
  readonly mayBackUp: boolean;
  /**
   * Starts the dependencies that are not ready, and returns their promises. `plan` may be called
   * only while there are none.
   */
  startDependencies(): readonly Promise<unknown>[];
  plan(partition: number, attemptId: string): TaskPlan & { readonly output: TaskOutput };
}

/** Ends a job whose task has used up its attempts. */
export class AttemptsExhaustedError extends Error {
  readonly failure: JobFailure;

  constructor(failure: JobFailure) {
    super('A task has used up its attempts');
    this.failure = failure;
  }
}

export interface StageContext {
  readonly appId: string;
  readonly job: Job;
  readonly state: JobState;
  readonly attempts: Attempts;
  readonly concurrency: number;
  /** The least time for which an attempt runs before it gets a backup. */
  readonly minBackupDelayMs: number;
  readonly signal: AbortSignal;
  readonly stopJob: (reason: unknown) => void;
}

interface Task {
  readonly stage: Stage;
  readonly partition: number;
  readonly stragglers: StragglerWatch | undefined;
  attemptCount: number;
  /** How often each input has been lost again after its first loss, whichever attempt wrote it. */
  readonly losses: Map<string, number>;
}

const FIRST_RETRY_MS = 500;
const MAX_RETRY_MS = 20_000;

/** Jittered back-off, so that tasks do not all come back at once. Four attempts span at least 3.5 seconds. */
function retryDelayMs(failures: number): number {
  return Math.min(FIRST_RETRY_MS * 2 ** (failures - 1), MAX_RETRY_MS) * (1 + Math.random() / 2);
}

/** Runs the tasks of one job's stages, each until one attempt has succeeded. */
export class StageRunner {
  readonly #context: StageContext;
  /**
   * The running attempt that computes each persisted partition. Other tasks wait for it instead of
   * computing the same.
   */
  readonly #claims = new Map<Address, Promise<unknown>>();

  constructor(context: StageContext) {
    this.#context = context;
  }

  /** The first failure stops every other task of the job, and is the one that is reported. */
  async run(stage: Stage): Promise<void> {
    const { state, concurrency, minBackupDelayMs, signal, stopJob } = this.#context;
    const { partitions, mayBackUp } = stage;
    const stragglers = mayBackUp
      ? new StragglerWatch(partitions.length, minBackupDelayMs)
      : undefined;
    await mapConcurrently(partitions, concurrency, async (partition) => {
      const attemptCount = state.failuresOf(stage.id, partition);
      try {
        await this.#runTask({ stage, partition, stragglers, attemptCount, losses: new Map() });
      } catch (error) {
        stopJob(error);
        throw signal.reason;
      }
    }).finally(() => stragglers?.close());
  }

  async #runTask(task: Task): Promise<void> {
    const { stage, partition } = task;
    for (;;) {
      const { outcome } = await this.#attemptWhenReady(task);
      if (outcome.status === 'succeeded') return this.#checkResultSize();
      const failures = await this.#countFailure(task, outcome);
      const isFinal = outcome.status === 'threw' && outcome.isFinal;
      if (!isFinal && failures < this.#context.job.maxTaskAttempts) {
        if (outcome.status === 'threw' && outcome.mayPass)
          await pause(retryDelayMs(failures), this.#context.signal);
        continue;
      }
      const failed = { stageId: stage.id, partition, attempts: task.attemptCount };
      throw new AttemptsExhaustedError({ status: 'failed', ...failed, failure: outcome });
    }
  }

  /**
   * Records a failure, and returns the count to compare with `maxTaskAttempts`. Lost input is not
   * the task's fault, so only repeated losses of the same input count.
   */
  async #countFailure({ stage, partition, losses }: Task, failure: TaskFailure): Promise<number> {
    const { state } = this.#context;
    if (failure.status !== 'input-lost') return state.fail(stage.id, partition);
    await state.lose(failure.address);
    const input = failure.address.replace(/\.[^/]*$/, '');
    losses.set(input, (losses.get(input) ?? -1) + 1);
    return losses.get(input)!;
  }

  /**
   * Runs an attempt once the task's inputs are stored, and no other task is computing a persisted
   * partition that this one would.
   */
  async #attemptWhenReady(task: Task): Promise<EndedAttempt> {
    for (;;) {
      this.#context.signal.throwIfAborted();
      const dependencies = task.stage.startDependencies();
      if (dependencies.length > 0) {
        await allSettledOrThrow(dependencies);
        continue;
      }
      const { request, claims } = this.#plan(task);
      const conflicting = claims.flatMap((claim) => this.#claims.get(claim) ?? []);
      if (conflicting.length > 0) {
        await Promise.allSettled(conflicting);
        continue;
      }
      const running = this.#attempt(task, request, claims).finally(() => {
        for (const claim of claims) this.#claims.delete(claim);
      });
      for (const claim of claims) this.#claims.set(claim, running);
      try {
        return await running;
      } catch (error) {
        if (!(error instanceof UnknownAttemptError)) throw error;
      }
    }
  }

  async #attempt(
    task: Task,
    planned: TaskRequest,
    claims: readonly Address[],
  ): Promise<EndedAttempt> {
    const { stage, partition, stragglers } = task;
    const { attempts, state } = this.#context;
    const handedOver = state.inherit(stage.id, partition);
    // A handed-over attempt is usable only if it persists exactly the partitions that this task has
    // claimed.
    const inherited =
      handedOver && isDeepStrictEqual(handedOver.claims, claims) ? handedOver : undefined;
    const { attemptNumber, attemptId } = inherited ?? planned;
    const name = { stageId: stage.id, partition, attemptNumber, attemptId };
    task.attemptCount = attemptNumber + 1;
    const ended = await attempts.run(
      { ...planned, ...name },
      stragglers && this.#mayBackUp(planned)
        ? { stragglers, plan: () => this.#planBackup(task) }
        : undefined,
      {
        ticket: inherited?.ticket,
        onHandOver: (ticket) => state.recordHandOver({ kind: 'left', ...name, claims, ticket }),
      },
    );
    const { request, outcome } = ended;
    if (outcome.status === 'succeeded') {
      const { result, resultBytes, shuffled, cached, files, accumulated, rejections } = outcome;
      const output = { result, resultBytes, shuffled, cached, files, accumulated, rejections };
      const { attemptId } = request;
      state.finish({ kind: 'finished', stageId: stage.id, partition, attemptId, ...output });
    }
    return ended;
  }

  /** A task that waits for its rate or its retries is slow by design, and a backup would call twice. */
  #mayBackUp({ pipeline }: TaskRequest): boolean {
    return this.#context.job.backsUpCalls === true || !callPoliciesOf(pipeline).some(callsService);
  }

  #planBackup(task: Task): TaskRequest | undefined {
    const dependencies = task.stage.startDependencies();
    // A backup does not wait for dependencies. The tasks that need them will, and will report their
    // failure.
    void Promise.allSettled(dependencies);
    if (dependencies.length > 0) return undefined;
    const { request, claims } = this.#plan(task);
    if (claims.some((claim) => !this.#claims.has(claim))) return undefined;
    task.attemptCount++;
    return request;
  }

  #plan({ stage, partition, attemptCount }: Task): {
    request: TaskRequest;
    claims: readonly Address[];
  } {
    const attemptId = newAttemptId();
    const { claims, ...work } = stage.plan(partition, attemptId);
    const name = { stageId: stage.id, partition, attemptNumber: attemptCount, attemptId };
    return { request: { appId: this.#context.appId, ...name, ...work }, claims };
  }

  #checkResultSize(): void {
    const { maxResultMb = Infinity } = this.#context.job;
    if (this.#context.state.resultBytes <= maxResultMb * 2 ** 20) return;
    throw new UsageError(
      `The result is larger than maxResultMb, which is ${maxResultMb} MB. Save it to files, read ` +
        'it with toLocalIterator(), or raise that option if the program has the memory.',
    );
  }
}
