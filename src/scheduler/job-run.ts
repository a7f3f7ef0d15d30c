/*
 * How the scheduler runs stages on demand, and rebuilds lost data.
 *
 * A job is a graph of nodes, cut into stages at its shuffles. Some shuffles and caches may be
 * stored already, by an earlier job or an earlier driver, and any stored object may vanish while
 * the job runs. A schedule that was fixed in advance would have to be repaired in each of these
 * cases. So there is none: we start the last stage, and each task asks for what it lacks.
 *
 *   result task ─ needs ─► shuffle 2 ─ its map tasks need ─► shuffle 0   (complete: nothing runs)
 *               └ needs ─► shuffle 1 ─ its map tasks need ─► nothing     (they run at once)
 *
 * `StageRunner` takes each task through this loop:
 * 1. Walk up from the stage's node to the nearest shuffles and complete caches. For each shuffle
 *    that the `Catalogue` shows as incomplete, start its missing tasks, or join them if they are
 *    running. Wait for those, and check again. Independent stages thus run concurrently.
 * 2. Plan an attempt, with the addresses of its inputs as they are now, and invoke it. A straggler
 *    gets a backup attempt, and the first to succeed wins.
 * 3. On success, record its output in `JobState`. On failure, go back to 1, up to
 *    `maxTaskAttempts`.
 *
 * Recovery is the same loop. An attempt that finds an input missing or damaged reports its address,
 * and the catalogue forgets that partition. Back at 1, the shuffle is incomplete again, so just its
 * lost tasks run, and they in turn ask for what they lack. A lost cached partition is computed
 * again by the next task that needs it.
 *
 * Invariants:
 * - Each attempt writes under its own id, and one attempt of each task is recorded, so readers
 *   never see a failed or superseded attempt's output.
 * - A map task that runs again to rebuild lost output does not add to the accumulators again.
 * - `JobState` changes only by journal entries, so another driver can replay them and carry on.
 */
import { MAX_INLINE_BYTES } from '../base/store/payload.ts';
import type { Storage } from '../base/store/storage.ts';
import { getOrCreate, parentsFirst } from '../base/support/collections.ts';
import type { MoveHelper } from '../data/files/publication.ts';
import type { JobOutcome, JobSuccess } from '../protocol/plan/driver-protocol.ts';
import type { Job, PhysicalNode } from '../protocol/plan/job.ts';
import type { Journal } from '../protocol/plan/journal.ts';
import type { RunOptions, TaskOutput } from '../protocol/plan/task.ts';
import { Attempts } from './attempts.ts';
import { CallControl } from './calls/call-control.ts';
import { Catalogue, type ShuffleNode } from './catalogue.ts';
import { fenced } from './fence.ts';
import type { Invoker } from './invoker.ts';
import { type Billing, JobMonitor } from './job-monitor.ts';
import { JobOutput } from './job-output.ts';
import { JobState } from './job-state.ts';
import { moverOf } from './movers.ts';
import { type Stage, StageRunner, AttemptsExhaustedError } from './stage-runner.ts';
import type { MergeRound } from './stored-shuffle.ts';
import { planMerge, planTask } from './task-planner.ts';

export interface Ports {
  readonly storage: Storage;
  readonly invoker: Invoker;
  /** @default an estimate for a stack that is deployed with no settings */
  readonly billing?: Billing;
}

/** The limit on inline results over all the tasks of a job. Larger results go through the store. */
const MAX_INLINE_RESULT_BYTES = 32 * 2 ** 20;

/** Runs one job, from replaying its journal to publishing its output and saving its manifests. */
export class JobRun {
  readonly #ports: Ports;
  readonly #job: Job;
  readonly #journal: Journal | undefined;
  readonly #monitor: JobMonitor;
  readonly #stop = new AbortController();
  readonly #catalogue: Catalogue;
  readonly #state: JobState;
  readonly #calls: CallControl;
  readonly #attempts: Attempts;
  readonly #runner: StageRunner;
  readonly #moveInTasks: MoveHelper;
  readonly #underWay = new Map<string, Promise<void>>();

  constructor(ports: Ports, appId: string, job: Job, options: RunOptions) {
    const { invoker } = ports;
    const signal = AbortSignal.any([options.signal, this.#stop.signal]);
    const concurrency = Math.min(job.maxConcurrency ?? Infinity, invoker.capacity);
    this.#monitor = new JobMonitor(job, options, ports.billing);
    const storage = options.journal ? fenced(ports.storage, options.journal) : ports.storage;
    this.#ports = { ...ports, storage: this.#monitor.watch(storage) };
    this.#job = job;
    this.#journal = options.journal;
    this.#catalogue = new Catalogue(this.#ports.storage, appId, job);
    this.#state = new JobState(job, this.#catalogue, options.journal);
    this.#calls = new CallControl({
      appId,
      job,
      store: this.#ports.storage.scratch,
      isRemote: invoker.network !== undefined,
      rejections: this.#state.rejections,
      failJob: (failure) => this.#stop.abort(new AttemptsExhaustedError(failure)),
    });
    this.#attempts = new Attempts(invoker, this.#monitor, this.#calls, concurrency, {
      ...options,
      signal,
    });
    this.#runner = new StageRunner({
      appId,
      job,
      concurrency,
      signal,
      state: this.#state,
      attempts: this.#attempts,
      minBackupDelayMs: invoker.minBackupDelayMs,
      stopJob: (reason) => this.#stop.abort(reason),
    });
    this.#moveInTasks = moverOf({ appId, job, attempts: this.#attempts, monitor: this.#monitor });
  }

  outcome(): Promise<JobOutcome> {
    return this.#monitor.job(
      () => this.#outcome(),
      (overBudget) => this.#stop.abort(overBudget),
    );
  }

  async #outcome(): Promise<JobOutcome> {
    const output = await JobOutput.open(this.#ports.storage, this.#job, this.#journal);
    try {
      return await this.#succeed(output);
    } catch (error) {
      if (output) await this.#abandon(output);
      if (error instanceof AttemptsExhaustedError) return error.failure;
      throw error;
    }
  }

  async #succeed(output: JobOutput | undefined): Promise<JobSuccess> {
    await this.#state.replay();
    if (output) await this.#restoreStashedFiles();
    try {
      await this.#runResultStage();
    } finally {
      await Promise.allSettled(this.#underWay.values());
      await this.#attempts.drain();
      await this.#calls.close();
    }
    await this.#calls.closeBudgets();
    if (this.#stop.signal.reason instanceof AttemptsExhaustedError) throw this.#stop.signal.reason;
    const tasks = this.#job.partitions.map((partition) => this.#state.results.get(partition)!);
    await output?.publish(
      tasks.flatMap(({ attemptId, files = [] }) => files.map((name) => ({ attemptId, name }))),
      this.#ports.invoker.network && this.#moveInTasks,
    );
    // A task that the manifests list never runs again, so its accumulator updates must be committed
    // before they are saved.
    if (this.#state.accumulated.length > 0) await this.#journal?.commit();
    return {
      status: 'succeeded',
      results: tasks.map(({ result }) => result!),
      accumulated: this.#state.accumulated,
      complete: await this.#catalogue.save(),
    };
  }

  /** The tasks that are taken over from an earlier job have no files in the folder yet. */
  async #restoreStashedFiles(): Promise<void> {
    const { past = [], stash } = this.#journal ?? {};
    if (past.some((entry) => entry.kind === 'output' && entry.step === 'publishing')) return;
    await stash?.restore(this.#job.outputFolder!, [...this.#state.results.values()]);
  }

  async #abandon(output: JobOutput): Promise<void> {
    // This rejects at a hand-over, which is no failure.
    await this.#journal?.assertOwner();
    await this.#journal?.stash?.keep(this.#job.outputFolder!, [...this.#state.results.values()]);
    await output.abandon();
  }

  #runResultStage(): Promise<void> {
    const { stageId, nodes, partitions, backups = 'all' } = this.#job;
    const left = [...new Set(partitions)].filter(
      (partition) => !this.#state.results.has(partition),
    );
    const maxInlineBytes = Math.min(MAX_INLINE_BYTES, MAX_INLINE_RESULT_BYTES / partitions.length);
    const stage = { id: stageId, partitions: left, mayBackUp: backups === 'all' };
    return this.#runStage(stage, nodes.at(-1)!, { kind: 'result', maxInlineBytes });
  }

  /**
   * Starts what a shuffle needs next: loading its manifests, its map tasks or its merge round.
   * Readers call this until it is complete.
   */
  #advance(node: ShuffleNode): Promise<void> {
    const shuffle = this.#catalogue.shuffles.get(node.stageId);
    if (!shuffle) return this.#catalogue.load(node);
    return shuffle.maps.isComplete ? this.#merge(node, shuffle.mergeRound!) : this.#map(node);
  }

  #map(node: ShuffleNode): Promise<void> {
    return this.#once(`map ${node.stageId}`, () => {
      const { stageId: id, partitioning } = node;
      const { folder, maps, mayMerge, offsetStride: stride } = this.#catalogue.shuffles.get(id)!;
      const stage = { id, partitions: maps.missing(), mayBackUp: this.#job.backups !== 'none' };
      // Compression costs about as much time as it saves, unless a merge round sends the bytes over
      // the network twice more.
      const compressed = mayMerge && this.#ports.invoker.network !== undefined;
      const output = { kind: 'shuffle', folder, partitioning, stride, compressed } as const;
      return this.#runStage(stage, this.#parentsOf(node)[0]!, output);
    });
  }

  #merge(node: ShuffleNode, { grid, firstTask, outputs }: MergeRound): Promise<void> {
    return this.#once(`merge ${node.stageId}`, () => {
      const shuffle = this.#catalogue.shuffles.get(node.stageId)!;
      return this.#run(this.#parentsOf(node)[0]!, 'shuffle', {
        id: node.stageId,
        partitions: outputs.missing().map((cell) => firstTask + cell),
        mayBackUp: this.#job.backups !== 'none',
        startDependencies: () => (shuffle.maps.isComplete ? [] : [this.#map(node)]),
        plan: (partition) => planMerge(shuffle, grid.cell(partition - firstTask)),
      });
    });
  }

  /** Runs tasks that compute partitions of `node`. */
  #runStage(
    stage: Omit<Stage, 'startDependencies' | 'plan'>,
    node: PhysicalNode,
    output: Extract<TaskOutput, { kind: 'shuffle' | 'result' }>,
  ): Promise<void> {
    const catalogue = this.#catalogue;
    let readyAtLossCount: number | undefined;
    return this.#run(node, output.kind, {
      ...stage,
      startDependencies: () => {
        const dependencies =
          readyAtLossCount === catalogue.lossCount ? [] : this.#startDependenciesOf(node);
        if (dependencies.length === 0) readyAtLossCount = catalogue.lossCount;
        return dependencies;
      },
      plan: (partition, attemptId) => ({
        ...planTask(this.#job, catalogue, { node, partition, attemptId, output }),
        output,
      }),
    });
  }

  #run(node: PhysicalNode, output: 'shuffle' | 'result', stage: Stage): Promise<void> {
    const description = { stageId: stage.id, node, output, taskCount: stage.partitions.length };
    return this.#monitor.stage(description, () => this.#runner.run(stage));
  }

  /**
   * Starts the manifest loads and stages that a node is waiting for. The search ends at shuffles,
   * and at complete caches, whose parents need not be computed.
   */
  #startDependenciesOf(last: PhysicalNode): Promise<void>[] {
    const dependencies: Promise<void>[] = [];
    parentsFirst(last, (node) => {
      if (node.kind === 'shuffle') {
        const isComplete = this.#catalogue.shuffles.get(node.stageId)?.isComplete;
        if (!isComplete) dependencies.push(this.#advance(node));
        return [];
      }
      if (node.kind !== 'cache') return this.#parentsOf(node);
      const stored = this.#catalogue.caches.get(node.cacheId);
      if (!stored) dependencies.push(this.#catalogue.load(node));
      return stored && !stored.isComplete ? this.#parentsOf(node) : [];
    });
    return dependencies;
  }

  /**
   * Starts the work of this name, or joins it if it is running. It starts in a microtask, so that a
   * long chain of stages cannot overflow the stack.
   */
  #once(name: string, work: () => Promise<void>): Promise<void> {
    return getOrCreate(this.#underWay, name, () =>
      Promise.resolve()
        .then(work)
        .finally(() => this.#underWay.delete(name)),
    );
  }

  #parentsOf({ inputs }: PhysicalNode): PhysicalNode[] {
    return inputs.map((position) => this.#job.nodes[position]!);
  }
}
