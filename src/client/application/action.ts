/*
 * How a call such as `collect()` becomes jobs. Each job goes through the same phases:
 *
 *   capture    copy the lineage and its functions, before the program can change them
 *   layout     list files and sample keys, to learn each node's partitions
 *   optimize   rewrite the copy of the logical plan
 *   plan       turn it into a physical plan, and hand that to the driver
 *
 * The middle phases may need jobs of their own, which come back here and use the same copy.
 */
import type { Payload } from '../../base/store/payload.ts';
import { indices, parentsFirst } from '../../base/support/collections.ts';
import { allSettledOrThrow } from '../../base/support/concurrency.ts';
import { Carrier } from '../../closures/carrying/carrier.ts';
import { recipe } from '../../closures/recipe.ts';
import type { ClassTable } from '../../data/records/class-table.ts';
import { count } from '../../executor/operators/reductions.ts';
import type { InputFile } from '../../protocol/plan/driver-protocol.ts';
import type { InputPaths } from '../../protocol/plan/input-paths.ts';
import type { SaveTarget } from '../../protocol/plan/save.ts';
import type { Layout } from '../logical/layout.ts';
import { operate } from '../logical/narrow.ts';
import { lineageOf, type LogicalNode } from '../logical/nodes.ts';
import type { ShippedValue, UploadedSnapshot } from '../logical/shipped-value.ts';
import { optimize } from '../optimizer/optimizer.ts';
import type { RuleContext } from '../optimizer/rule.ts';
import type { Layouts } from '../physical/layouts.ts';
import { ancestry, cutFromInputs, type LinkedNode } from '../physical/linked-node.ts';
import { PhysicalPlanner } from '../physical/planner.ts';
import type { PlanningContext, ProbeOptions } from '../physical/planning-context.ts';
import type { Application } from './application.ts';
import { CapturedPlan } from './capture.ts';
import { runSharedShuffles } from './shared-shuffles.ts';
import { StoredClasses } from './stored-classes.ts';
import type { WorkerCode } from './worker-set-up.ts';

export interface JobOptions extends ProbeOptions, SaveTarget {
  /** Whether the last stage runs for what it does, so that its tasks should not run twice. */
  readonly hasSideEffects?: boolean;
}

/** One call of an action. All of its jobs see the captured values of the same moment. */
export class Action implements PlanningContext {
  readonly appId: string;
  readonly classes: ClassTable;
  readonly chosenParallelism: number | undefined;
  readonly #app: Application;
  readonly #carrier: Carrier;
  readonly #captured: CapturedPlan;
  readonly #planner: PhysicalPlanner;
  readonly #snapshots: Promise<UploadedSnapshot>[] = [];
  readonly #workerCode: Promise<WorkerCode>;
  readonly #storedClasses: StoredClasses;
  readonly #ran = new Set<LinkedNode>();
  /** Whether the optimizer has left fields that nothing reads out of any of its jobs' records. */
  #dropsFields = false;
  /** The action itself, and each piece of shared work that it has started, which may outlive it. */
  #users = 1;

  constructor(app: Application, { isDryRun = false } = {}) {
    this.appId = app.id;
    this.classes = app.classes;
    this.chosenParallelism = app.settings.defaultParallelism;
    this.#app = app;
    this.#carrier = new Carrier(app.shipper);
    this.#workerCode = app.workers.capture();
    this.#carrier.holdIfPackagesAreUsed();
    // Its failure is raised when the action comes to run a job.
    this.#workerCode.catch(() => {});
    this.#storedClasses = new StoredClasses(app, this.#carrier);
    this.#planner = new PhysicalPlanner(this, app.layouts, app.stored);
    this.#captured = new CapturedPlan({
      ship: (values) => this.#shipAll(values),
      settledPlansOf: (node) => app.stored.settledPlansOf(node),
      willRead: (plan) => this.#storedClasses.copyFor(plan),
      isDryRun,
    });
  }

  /** Fixes the captured values now, for a job that can start only later. */
  capture(node: LogicalNode): void {
    this.#captured.of(node);
  }

  /** Whether the action reads this node of the lineage. */
  needs(node: LogicalNode): boolean {
    return this.#captured.has(node);
  }

  /** Captures a node, and finds how many partitions it has. */
  async partitionCountOf(node: LogicalNode): Promise<number> {
    return this.#app.layouts.of(await this.#prepare(node)).partitionCount;
  }

  async layoutOf(node: LogicalNode): Promise<Layout> {
    await this.#app.layouts.resolve([node], this);
    return this.#app.layouts.of(node);
  }

  /** The optimized plan of a node, with these layouts. It runs nothing. */
  async dryPlan(node: LogicalNode, layouts: Layouts): Promise<LogicalNode> {
    return this.#optimize(await this.#prepare(node, layouts), layouts);
  }

  async run<T>(node: LogicalNode, { laterNeeds, ...options }: JobOptions = {}): Promise<T[][]> {
    const logical = this.#optimize(await this.#prepare(node), this.#app.layouts, laterNeeds);
    this.#dropsFields ||= parentsFirst(logical, ({ inputs }) => inputs).some(dropsFields);
    const physical = await this.#planner.plan(logical);
    const partitions = options.partitions ?? indices(physical.partitionCount);
    if (partitions.length > 0) await runSharedShuffles(physical, this, this.#app);
    const results = await this.runPlanned(physical, { ...options, partitions });
    this.#ran.add(physical);
    return results as T[][];
  }

  /** Runs one job of this action, with no further planning. */
  async runPlanned(
    physical: LinkedNode,
    target: JobOptions & { readonly partitions: readonly number[] },
  ): Promise<unknown[][]> {
    const [workerCode, classes] = await Promise.all([
      this.#workerCode,
      this.#storedClasses.copies(),
    ]);
    return this.#app.runJob(physical, {
      ...target,
      carrier: this.#carrier,
      workerCode,
      classes,
      dropsFields: this.#dropsFields,
    });
  }

  /** Stores what the action's own jobs have left out of the checkpoints on their way. */
  async completeCheckpoints(): Promise<void> {
    for (const node of new Set([...this.#ran].flatMap(ancestry))) {
      const { owner, inputs } = node;
      if (owner?.kind !== 'checkpoint' || inputs.length === 0) continue;
      if (!this.#app.stored.isComplete(node)) {
        this.#planner.adopt(node);
        await this.run(operate([owner], recipe(count)));
      }
      await cutFromInputs(node);
      owner.rdd.markCheckpointed();
    }
  }

  end(): void {
    if (--this.#users === 0) this.#planner.withdrawProposals();
  }

  share<T>(key: object, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return this.#app.share(key, (signal) => {
      this.#users++;
      return work(signal).finally(() => this.end());
    });
  }

  newStoredId(): number {
    return this.#app.newStageId();
  }

  ship(value: unknown): ShippedValue {
    return this.#shipAll([value])[0]!;
  }

  upload(bytes: Uint8Array): Payload {
    return this.#app.uploads.add('data', bytes);
  }

  list(paths: InputPaths): Promise<readonly InputFile[]> {
    return this.#app.ask({ call: 'list', ...paths });
  }

  /** Gives the action's copy of a node, with the layouts of all of it known. */
  async #prepare(node: LogicalNode, layouts = this.#app.layouts): Promise<LogicalNode> {
    const copy = this.#captured.of(node);
    // A function that cannot be shipped fails the action here, before any task has started.
    await allSettledOrThrow(this.#snapshots);
    await layouts.resolve([...parentsFirst(copy, ({ inputs }) => inputs), node], this);
    return copy;
  }

  #optimize(copy: LogicalNode, layouts: Layouts, laterNeeds?: LogicalNode): LogicalNode {
    const { stored, settings } = this.#app;
    const context: RuleContext = {
      layoutOf: layouts.of,
      narrowedShufflesOf: (node) =>
        stored.plansOf(lineageOf(node)).flatMap(({ narrowing }) => narrowing?.keeps ?? []),
      laterNeeds: laterNeeds && lineageOf(this.#captured.of(laterNeeds)),
    };
    return optimize(copy, context, settings.optimize !== false);
  }

  #shipAll(values: readonly unknown[]): ShippedValue[] {
    const shipped = this.#app.ship(values, this.#carrier);
    if (shipped[0]) this.#snapshots.push(shipped[0].snapshot);
    return shipped;
  }
}

function dropsFields(node: LogicalNode): boolean {
  if (node.kind === 'exchange') return node.keeps !== undefined;
  return node.kind === 'scan' && (node.pushdown?.projection ?? 'all') !== 'all';
}
