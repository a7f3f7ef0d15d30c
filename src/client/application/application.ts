import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import type { Backend } from '../../backends/backend.ts';
import { connect, isLocalMaster } from '../../backends/connect.ts';
import { newApplicationId } from '../../base/store/layout.ts';
import { inlineBytes, type Payload } from '../../base/store/payload.ts';
import { AsyncScope } from '../../base/support/async-scope.ts';
import { mapConcurrently } from '../../base/support/concurrency.ts';
import { UsageError } from '../../base/support/errors.ts';
import type { Awaitable } from '../../base/support/inference.ts';
import { Carrier } from '../../closures/carrying/carrier.ts';
import { Packages, type PackageSource } from '../../closures/packages/packages.ts';
import { type Shipment, Shipper } from '../../closures/shipper.ts';
import type { ClassTable } from '../../data/records/class-table.ts';
import { decodeRecords } from '../../data/records/codec.ts';
import type { Accumulator } from '../../executor/task-api/accumulators.ts';
import { library } from '../../executor/task/library.ts';
import type {
  DriverCall,
  DriverReply,
  DriverRequest,
  JobSuccess,
} from '../../protocol/plan/driver-protocol.ts';
import type { JobEvent } from '../../protocol/plan/events.ts';
import type { Job } from '../../protocol/plan/job.ts';
import type { Printed } from '../../protocol/plan/task.ts';
import { CapturedValues } from '../inference/captured-values.ts';
import type { LogicalNode } from '../logical/nodes.ts';
import type { ShippedValue, UploadedSnapshot } from '../logical/shipped-value.ts';
import { Layouts } from '../physical/layouts.ts';
import { type LinkedNode, serializePlan } from '../physical/linked-node.ts';
import { checkStageDepth } from '../physical/stage-depth.ts';
import { StoredPlans } from '../physical/stored-plans.ts';
import { Action, type JobOptions } from './action.ts';
import { JobWatch } from './job-watch.ts';
import { Once } from './once.ts';
import { RepeatedCalls } from './repeated-calls.ts';
import type { Settings } from './settings.ts';
import { SharedWork } from './shared-work.ts';
import { ShippedCode } from './shipped-code.ts';
import { taskErrorFor } from './task-error.ts';
import { Uploads } from './uploads.ts';
import { Warnings } from './warnings.ts';
import { type WorkerCode, WorkerSetUp } from './worker-set-up.ts';

const DOWNLOADS_IN_FLIGHT = 8;
const FOREIGN_ACCUMULATOR =
  'A task added to an accumulator of another context. Create it with the SparkContext of the RDD.';

type JobTarget = Pick<Job, 'partitions'> &
  JobOptions & {
    readonly carrier: Carrier;
    readonly workerCode: WorkerCode;
    /** Whether the optimizer has left fields out of its records, which an error must then say. */
    readonly dropsFields: boolean;
    readonly classes: readonly UploadedSnapshot[];
  };

/** What the host of a program may supply in place of what an application makes for itself. */
export interface Overrides {
  readonly id?: string;
  readonly backend?: Backend;
  readonly packages?: PackageSource;
  /** The stack's secrets, which tasks fetch for themselves. */
  readonly secrets?: Readonly<Record<string, string>>;
  /** In milliseconds. */
  readonly startedAt?: number;
  /** Makes the seed of each sample that is given none. */
  readonly newSeed?: () => bigint;
}

/** The state behind one `SparkContext`: its back end, its shipped code, and its running jobs. */
export class Application {
  readonly id: string;
  readonly settings: Settings;
  readonly startedAt: number;
  readonly once: Once;
  readonly defaultParallelism: number;
  readonly classes: ClassTable;
  readonly uploads: Uploads;
  readonly layouts = new Layouts();
  readonly sharedWork = new SharedWork();
  readonly stored = new StoredPlans();
  readonly accumulators = new Map<string, Accumulator<never, unknown>>();
  readonly addedFiles = new Map<string, Payload>();
  /** The classes that each snapshot defines, to be had without waiting once it has been made. */
  readonly classIds = new WeakMap<Promise<UploadedSnapshot>, readonly number[]>();
  readonly watch: JobWatch;
  /** For a sample that is given no seed. */
  readonly newSeed: () => bigint;
  readonly shipper: Shipper;
  readonly workers: WorkerSetUp;
  readonly #warnings = new Warnings();
  readonly #repeatedCalls = new RepeatedCalls();
  readonly #backend: Backend;
  readonly #shippedCode: ShippedCode;
  readonly #stop = new AbortController();
  /** Aborts at `stop()` and when the budget is spent. Calls that cost nothing heed only `#stop`. */
  readonly #jobSignal: AbortSignal;
  /** Ends the jobs that one call of `withSignal` starts. */
  readonly #callersSignal = new AsyncScope<AbortSignal>();
  /** The actions that are under way, and whether each has a signal of its own. */
  readonly #actions = new Map<Action, { readonly isCancellable: boolean }>();
  readonly #underWay = new Set<Promise<unknown>>();
  readonly #counters = { rdd: 0, stage: 0, snapshot: 0, call: 0 };
  #removals: Promise<unknown> = Promise.resolve();
  #stopped: Promise<void> | undefined;

  constructor(
    settings: Settings,
    { id, backend, packages, newSeed, startedAt, secrets = {} }: Overrides = {},
  ) {
    this.id = id ?? newApplicationId();
    this.settings = settings;
    this.newSeed = newSeed ?? (() => randomBytes(8).readBigInt64LE());
    this.watch = new JobWatch(settings.maxCostUsd, () => this.#backend.overhead ?? {});
    this.#jobSignal = AbortSignal.any([this.#stop.signal, this.watch.exhausted]);
    this.#backend = backend ?? connect(this.id, settings);
    this.startedAt = startedAt ?? Date.now();
    this.once = new Once(this.#backend.memory, (fn) => this.shipper.digestOf(fn));
    this.shipper = new Shipper(library, {
      packages: packages ?? new Packages(this.#backend.depot),
      isRemote: !isLocalMaster(settings.master),
      warn: (subject, message) => this.#warnings.once(subject, message),
    });
    this.workers = new WorkerSetUp(
      settings,
      this.#warnings,
      (value) => this.#uploaded([value], this.shipper.shipSetUp([value]))[0]!,
    );
    this.defaultParallelism = settings.defaultParallelism ?? this.#backend.defaultParallelism;
    this.classes = this.shipper.classes;
    this.uploads = new Uploads(this.#backend, this.id, secrets);
    this.#shippedCode = new ShippedCode(this.shipper, this.uploads);
    setMaxListeners(0, this.#stop.signal, this.#jobSignal);
    // A host that brings its own back end reports on the jobs itself.
    if (!backend) this.watch.reportOn(this.id, settings);
  }

  get isStopped(): boolean {
    return this.#stop.signal.aborted;
  }

  newRddId(): number {
    this.once.refuseInside('an RDD');
    return this.#counters.rdd++;
  }

  newCallId(): number {
    return this.#counters.call++;
  }

  newStageId(): number {
    return this.#counters.stage++;
  }

  begin(): Action {
    this.#stop.signal.throwIfAborted();
    this.once.refuseInside('an action');
    return new Action(this);
  }

  /** `work` starts at once, so whatever it runs or captures before its first `await` is copied now. */
  async act<R>(work: (action: Action) => Promise<R>): Promise<R> {
    const action = this.begin();
    this.#actions.set(action, { isCancellable: this.#callersSignal.current !== undefined });
    try {
      const result = await work(action);
      await action.completeCheckpoints();
      return result;
    } finally {
      this.#actions.delete(action);
      action.end();
    }
  }

  async withSignal<R>(signal: AbortSignal, work: () => Awaitable<R>): Promise<R> {
    signal.throwIfAborted();
    const either = AbortSignal.any([this.#signalForJobs, signal]);
    setMaxListeners(0, either);
    return this.#callersSignal.run(either, work);
  }

  /** Waits for shared work until the caller's jobs are cancelled. Its own jobs have its own signal. */
  share<T>(key: object, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return this.sharedWork.join(key, this.#signalForJobs, (signal) =>
      this.#callersSignal.run(signal, () => work(signal)),
    );
  }

  /** Whether an action may be cancelled alone while another needs this node of the lineage too. */
  isAtRiskForOthers(node: LogicalNode, action: Action): boolean {
    if (!this.#actions.get(action)?.isCancellable) return false;
    return [...this.#actions.keys()].some((other) => other !== action && other.needs(node));
  }

  ship(values: readonly unknown[], carrier = new Carrier(this.shipper)): ShippedValue[] {
    return values.length === 0 ? [] : this.#uploaded(values, this.shipper.ship(values, carrier));
  }

  #uploaded(values: readonly unknown[], shipping: Promise<Shipment>): ShippedValue[] {
    const id = this.#counters.snapshot++;
    let captured: CapturedValues | undefined;
    const snapshot: Promise<UploadedSnapshot> = shipping.then(async (shipment) => {
      await this.#warnAbout(shipment);
      this.#shippedCode.note(id, shipment);
      captured = new CapturedValues(shipment);
      this.classIds.set(snapshot, shipment.classIds);
      return {
        id,
        classIds: shipment.classIds,
        payload: this.uploads.add('code', shipment.bytes),
      };
    });
    // Its failure is raised when the action comes to plan.
    snapshot.catch(() => {});
    return values.map((_, position) => ({
      ref: [id, position],
      snapshot,
      captured: () => captured!,
    }));
  }

  async runJob(last: LinkedNode, target: JobTarget): Promise<unknown[][]> {
    if (target.partitions.length === 0 && target.outputFolder === undefined) return [];
    const run = (): Promise<JobSuccess> => this.#run(last, target);
    const { results, accumulated } = await this.stored.inTurn(last, this.#signalForJobs, run);
    for (const updates of await this.#recordsOf(accumulated)) {
      for (const [id, update] of updates as [string, unknown][]) {
        const accumulator = this.accumulators.get(id);
        if (!accumulator) throw new UsageError(FOREIGN_ACCUMULATOR);
        accumulator.absorb(update);
      }
    }
    return this.#recordsOf(results);
  }

  unpersist(rddId: number): Promise<unknown> {
    const removal = this.ask({ call: 'unpersist', rddId });
    this.#removals = Promise.allSettled([this.#removals, removal]).then(() => {});
    return removal;
  }

  ask<C extends DriverCall>(
    request: DriverRequest<C> & { readonly call: C },
  ): Promise<DriverReply<C>> {
    const signal = request.call === 'run' ? this.#signalForJobs : this.#stop.signal;
    const options = {
      signal,
      onPrint: (printed: Printed) => this.watch.print(printed),
      onEvent: (event: JobEvent) => this.watch.note(event),
    };
    return this.#unlessStopped(() => {
      signal.throwIfAborted();
      return this.#backend.ask<C>(request, options);
    });
  }

  stop(): Promise<void> {
    this.#stop.abort(new UsageError('This SparkContext has been stopped. Create a new one.'));
    return (this.#stopped ??= Promise.allSettled(this.#underWay)
      .then(() => this.#backend.stop())
      .finally(() => this.watch.close()));
  }

  get #signalForJobs(): AbortSignal {
    return this.#callersSignal.current ?? this.#jobSignal;
  }

  async #run(last: LinkedNode, target: JobTarget): Promise<JobSuccess> {
    await this.#removals;
    const { hasSideEffects, carrier, workerCode, classes, dropsFields, ...wanted } = target;
    const { nodes, code } = await serializePlan(
      last,
      (node) => this.stored.isComplete(node),
      classes,
    );
    for (const step of this.#repeatedCalls.note(last, wanted.partitions))
      this.#warnings.aboutRepeatedCalls(step);
    const supporting = await this.#shippedCode.supporting(carrier);
    const carried = await carrier.carried();
    if (carried) await this.#warnAbout(carried.shipment);
    const { maxTaskAttempts, maxConcurrency, maxResultMb, speculation, showRecords } =
      this.settings;
    const job: Job = {
      ...wanted,
      stageId: this.newStageId(),
      nodes,
      code: {
        ...code,
        ...workerCode,
        snapshots: { ...code.snapshots, ...workerCode.snapshots },
        ...supporting,
        files: [...this.addedFiles],
        ...(showRecords === false && { hidesRecords: true }),
      },
      maxTaskAttempts,
      maxConcurrency,
      maxResultMb,
      backups: backupsFor(speculation, hasSideEffects),
      ...(speculation && { backsUpCalls: true }),
      budget: this.watch.budget,
    };
    checkStageDepth(job.nodes);
    await this.#unlessStopped(() => this.uploads.flush());
    try {
      const outcome = await this.ask({ call: 'run', job });
      if (outcome.status === 'failed')
        throw await taskErrorFor(outcome, this.shipper.sites, dropsFields);
      this.stored.settle(last, outcome.complete);
      return outcome;
    } catch (error) {
      this.watch.noteRejection(job.stageId, error, this.#signalForJobs.aborted);
      throw error;
    }
  }

  async #warnAbout(shipment: Shipment): Promise<void> {
    if (shipment.variablesRead.size === 0) return;
    await this.#warnings.aboutVariables(shipment, this.workers.environment());
  }

  #recordsOf(payloads: readonly Payload[]): Promise<unknown[][]> {
    return mapConcurrently(payloads, DOWNLOADS_IN_FLIGHT, async (payload) => {
      const bytes =
        'base64' in payload
          ? inlineBytes(payload)
          : await this.#unlessStopped(() => this.#backend.download(payload.key));
      return decodeRecords(bytes, this.classes);
    });
  }

  /** `stop` waits for these calls, so that none writes after the application's data has gone. */
  async #unlessStopped<T>(call: () => Promise<T>): Promise<T> {
    this.#stop.signal.throwIfAborted();
    const underWay = call();
    this.#underWay.add(underWay);
    try {
      return await underWay;
    } finally {
      this.#underWay.delete(underWay);
    }
  }
}

/** A backup attempt would repeat the last stage's side effects, so it gets one only if asked. */
function backupsFor(speculation: boolean | undefined, hasSideEffects?: boolean): Job['backups'] {
  if (speculation === false) return 'none';
  return speculation || !hasSideEffects ? 'all' : 'shuffles';
}
