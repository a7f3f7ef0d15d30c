import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { OutputFolder } from '../files/output-folder.ts';
import type { JobFailure, JobOutcome, JobSuccess } from '../plan/driver-protocol.ts';
import type { Job, PlanNode } from '../plan/job.ts';
import type {
  RunOptions,
  TaskOptions,
  TaskOutcome,
  TaskOutput,
  TaskRequest,
  TaskSuccess,
} from '../plan/task.ts';
import type { Payload } from '../store/payload.ts';
import type { Address, Storage } from '../store/storage.ts';
import { getOrCreate, indices, parentsFirst } from '../support/collections.ts';
import { allSettledOrThrow, mapConcurrently, Pool } from '../support/concurrency.ts';
import { Catalogue, shuffleFolder, type ShuffleNode } from './catalogue.ts';
import type { Invoker } from './invoker.ts';
import { JobMonitor, type FunctionSizes } from './job-monitor.ts';
import { planTask } from './task-planner.ts';

export interface Ports {
  readonly storage: Storage;
  readonly invoker: Invoker;
  /** @default those of a stack that is deployed with no settings */
  readonly sizes?: FunctionSizes;
}

/** The tasks that compute one node's partitions, and what becomes of their records. */
interface Stage {
  readonly id: number;
  readonly node: PlanNode;
  readonly output: TaskOutput;
}

type Finished = TaskSuccess & { readonly attemptId: string };

/** Ends a job whose task has used up its attempts. */
class TaskGaveUp extends Error {
  readonly failure: JobFailure;

  constructor(failure: JobFailure) {
    super('A task has used up its attempts');
    this.failure = failure;
  }
}

/** Runs one job. A stage runs when a task needs its output, so independent ones run side by side. */
export class JobRun {
  readonly #ports: Ports;
  readonly #appId: string;
  readonly #job: Job;
  readonly #options: TaskOptions;
  readonly #monitor: JobMonitor;
  readonly #stop = new AbortController();
  readonly #catalogue: Catalogue;
  readonly #concurrency: number;
  readonly #slots: Pool<number>;
  readonly #runningMapStages = new Map<number, Promise<void>>();
  /** The attempt that is computing each persisted partition now. */
  readonly #claims = new Map<Address, Promise<unknown>>();
  readonly #accumulated: { stageId: number; partition: number; updates: Payload }[] = [];

  constructor(ports: Ports, appId: string, job: Job, options: RunOptions) {
    const { signal, onPrint } = options;
    this.#monitor = new JobMonitor(job, options, ports.sizes);
    this.#ports = { ...ports, storage: this.#monitor.watch(ports.storage) };
    this.#appId = appId;
    this.#job = job;
    this.#options = { signal: AbortSignal.any([signal, this.#stop.signal]), onPrint };
    this.#catalogue = new Catalogue(this.#ports.storage, appId);
    this.#concurrency = Math.min(job.maxConcurrency ?? Infinity, ports.invoker.capacity);
    this.#slots = new Pool(indices(this.#concurrency));
    setMaxListeners(0, this.#options.signal);
  }

  outcome(): Promise<JobOutcome> {
    return this.#monitor.job(
      () => this.#outcome(),
      (overBudget) => this.#stop.abort(overBudget),
    );
  }

  async #outcome(): Promise<JobOutcome> {
    const { outputFolder } = this.#job;
    const output = outputFolder && (await OutputFolder.claim(this.#ports.storage, outputFolder));
    try {
      return await this.#succeed(output || undefined);
    } catch (error) {
      if (output) await output.abandon();
      if (error instanceof TaskGaveUp) return error.failure;
      throw error;
    }
  }

  async #succeed(output: OutputFolder | undefined): Promise<JobSuccess> {
    const { stageId, nodes, partitions } = this.#job;
    const stage: Stage = { id: stageId, node: nodes.at(-1)!, output: { kind: 'result' } };
    const tasks = await this.#runTasks(stage, partitions, async (partition) => {
      const task = await this.#runTask(stage, partition);
      this.#countAccumulators(stage, partition, task);
      return task;
    });
    await output?.publish(
      tasks.flatMap(({ attemptId, files = [] }) => files.map((name) => ({ attemptId, name }))),
    );
    this.#accumulated.sort((a, b) => a.stageId - b.stageId || a.partition - b.partition);
    return {
      status: 'succeeded',
      results: tasks.map(({ result }) => result!),
      accumulated: this.#accumulated.map(({ updates }) => updates),
      complete: await this.#catalogue.save(),
    };
  }

  async #runMapStage(shuffle: ShuffleNode): Promise<void> {
    const { stageId: id, partitioning } = shuffle;
    const [node] = this.#parentsOf(shuffle) as [PlanNode];
    await this.#catalogue.loadShuffle(shuffle, node.partitionCount);
    const stored = this.#catalogue.shuffles.get(id)!;
    const folder = shuffleFolder(this.#appId, shuffle);
    const stage: Stage = { id, node, output: { kind: 'shuffle', folder, partitioning } };
    await this.#runTasks(stage, stored.missing(), async (partition) => {
      const task = await this.#runTask(stage, partition);
      if (!stored.wasLost(partition)) this.#countAccumulators(stage, partition, task);
      stored.set(partition, task.shuffled!);
    });
  }

  /** The first failure stops every other task of the job, and is the one that is reported. */
  #runTasks<T>(
    { id, node, output }: Stage,
    partitions: readonly number[],
    run: (partition: number) => Promise<T>,
  ): Promise<T[]> {
    const stage = { stageId: id, node, output: output.kind, taskCount: partitions.length };
    return this.#monitor.stage(stage, () =>
      mapConcurrently(partitions, this.#concurrency, (partition) =>
        run(partition).catch((error: unknown) => {
          this.#stop.abort(error);
          throw this.#options.signal.reason;
        }),
      ),
    );
  }

  async #runTask(stage: Stage, partition: number): Promise<Finished> {
    const { maxTaskAttempts } = this.#job;
    let failures = 0;
    const losses = new Map<Address, number>();
    for (let attemptNumber = 0; ; attemptNumber++) {
      const attemptId = randomBytes(8).toString('hex');
      const outcome = await this.#attempt(stage, { partition, attemptNumber, attemptId });
      if (outcome.status === 'succeeded') return { ...outcome, attemptId };

      // Lost input is not the task's fault, unless the same input is lost time and again.
      let strikes: number;
      if (outcome.status === 'input-lost') {
        this.#catalogue.forget(outcome.address);
        const input = outcome.address.replace(/\.[^/]*$/, '');
        losses.set(input, (strikes = (losses.get(input) ?? -1) + 1));
      } else {
        strikes = ++failures;
      }
      if (strikes < maxTaskAttempts) continue;
      const attempts = attemptNumber + 1;
      throw new TaskGaveUp({
        status: 'failed',
        stageId: stage.id,
        partition,
        attempts,
        failure: outcome,
      });
    }
  }

  /** Waits until the task's inputs are there and no other task is computing what it would. */
  async #attempt(
    { id: stageId, node, output }: Stage,
    attempt: Pick<TaskRequest, 'partition' | 'attemptNumber' | 'attemptId'>,
  ): Promise<TaskOutcome> {
    for (;;) {
      this.#options.signal.throwIfAborted();
      const needs = this.#startUnmetNeeds(node);
      if (needs.length > 0) {
        await allSettledOrThrow(needs);
        continue;
      }
      const { pipeline, code, claims } = planTask(this.#job, this.#catalogue, {
        ...attempt,
        node,
        output,
      });
      const rivals = claims.flatMap((claim) => this.#claims.get(claim) ?? []);
      if (rivals.length > 0) {
        await Promise.allSettled(rivals);
        continue;
      }
      const request = { ...attempt, appId: this.#appId, stageId, code, pipeline, output };
      const running = this.#invoke(request).finally(() => {
        for (const claim of claims) this.#claims.delete(claim);
      });
      for (const claim of claims) this.#claims.set(claim, running);
      return running;
    }
  }

  async #invoke(request: TaskRequest): Promise<TaskOutcome> {
    const outcome = await this.#slots.use(() =>
      this.#monitor.attempt(request, (onStart) =>
        this.#ports.invoker.invoke(request, { ...this.#options, onStart }),
      ),
    );
    for (const { cacheId, partition, copy } of outcome.status === 'succeeded'
      ? outcome.cached
      : []) {
      this.#catalogue.caches.get(cacheId)!.set(partition, copy);
    }
    return outcome;
  }

  /** Starts the loads and map stages that a stage still waits for. A whole cache hides its parents. */
  #startUnmetNeeds(last: PlanNode): Promise<void>[] {
    const needs: Promise<void>[] = [];
    parentsFirst(last, (node) => {
      if (node.kind === 'shuffle') {
        if (!this.#catalogue.shuffles.get(node.stageId)?.isComplete)
          needs.push(this.#mapStage(node));
        return [];
      }
      if (node.kind !== 'cache') return this.#parentsOf(node);
      const stored = this.#catalogue.caches.get(node.cacheId);
      if (!stored) needs.push(this.#catalogue.loadCache(node));
      return stored && !stored.isComplete ? this.#parentsOf(node) : [];
    });
    return needs;
  }

  #mapStage(shuffle: ShuffleNode): Promise<void> {
    const running = this.#runningMapStages;
    return getOrCreate(running, shuffle.stageId, () =>
      this.#runMapStage(shuffle).finally(() => running.delete(shuffle.stageId)),
    );
  }

  #parentsOf({ parents }: PlanNode): PlanNode[] {
    return parents.map((position) => this.#job.nodes[position]!);
  }

  #countAccumulators(stage: Stage, partition: number, { accumulated: updates }: TaskSuccess): void {
    if (updates) this.#accumulated.push({ stageId: stage.id, partition, updates });
  }
}
