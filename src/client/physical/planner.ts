/*
 * Turns an optimized logical plan into a physical one, node for node. The physical plan knows
 * nothing of joins or formats: only which shipped function runs on which partitions, and where
 * records are shuffled or stored. That is all that the driver needs.
 */
import { appFolder } from '../../base/store/layout.ts';
import type { Payload } from '../../base/store/payload.ts';
import type { Address } from '../../base/store/storage.ts';
import { getOrCreate, parentsFirst } from '../../base/support/collections.ts';
import { allSettledOrThrow } from '../../base/support/concurrency.ts';
import { encodeRecords } from '../../data/records/codec.ts';
import { isPlainHash, type Partitioner } from '../../executor/task-api/partitioner.ts';
import type {
  CachePolicy,
  FunctionRef,
  Partitioning,
  PhysicalOperation,
  Step,
} from '../../protocol/plan/job.ts';
import { KeyRanges } from '../logical/key-ranges.ts';
import { LocalRecords } from '../logical/local-records.ts';
import {
  type CheckpointNode,
  isStep,
  isStoring,
  type LimitNode,
  lineageOf,
  type LogicalNode,
  type PersistNode,
  type StepNode,
  type StoringNode,
} from '../logical/nodes.ts';
import { POLICIES } from '../logical/storage-level.ts';
import { taskCodeOf } from '../logical/task-code.ts';
import type { Layouts } from './layouts.ts';
import { type LinkedNode, servingPlan } from './linked-node.ts';
import type { PlanningContext } from './planning-context.ts';
import { findQuotas } from './quotas.ts';
import { splitsFor } from './splits.ts';
import type { StoredPlans } from './stored-plans.ts';

/** Plans the jobs of one action. */
export class PhysicalPlanner {
  readonly #context: PlanningContext;
  readonly #layouts: Layouts;
  readonly #stored: StoredPlans;
  /** The shuffles and caches of this action. All of its jobs must use the same ones. */
  readonly #own = new Map<LogicalNode, readonly LinkedNode[]>();
  readonly #proposed: LinkedNode[] = [];
  /**
   * What nodes give each partition, by lineage. Some of it takes a job to count, and each action
   * counts for itself, since other captured values may let other records through a filter.
   */
  readonly #partitionData = new Map<LogicalNode, { values?: readonly unknown[] }>();

  constructor(context: PlanningContext, layouts: Layouts, stored: StoredPlans) {
    this.#context = context;
    this.#layouts = layouts;
    this.#stored = stored;
  }

  /** The plan's layouts must have been resolved. */
  async plan(last: LogicalNode): Promise<LinkedNode> {
    const nodes = parentsFirst(last, (node) => (this.#existing(node) ? [] : node.inputs));
    await allSettledOrThrow(nodes.map((node) => this.#findPartitionData(node)));
    const planned = new Map<LogicalNode, LinkedNode>();
    for (const node of nodes) {
      const inputs = node.inputs.map((input) => planned.get(input)!);
      planned.set(node, this.#existing(node) ?? this.#planNode(node, inputs));
    }
    return planned.get(last)!;
  }

  /** Has the action's later jobs use this very shuffle or cache for its owner. */
  adopt(node: LinkedNode): void {
    const others = this.#own.get(node.owner!)?.filter((other) => other !== node) ?? [];
    this.#own.set(node.owner!, [node, ...others]);
  }

  /** Keeps the captured values of an action that has ended from binding later ones. */
  withdrawProposals(): void {
    for (const node of this.#proposed.splice(0)) this.#stored.withdraw(node);
  }

  #existing(node: LogicalNode): LinkedNode | undefined {
    if (!isStoring(node) && node.kind !== 'stored') return undefined;
    const owner = lineageOf(node);
    const keeps = node.kind === 'exchange' ? node.keeps : undefined;
    const plans = [...(this.#own.get(owner) ?? []), ...this.#stored.plansOf(owner)];
    const found = servingPlan(plans, keeps);
    if (found) this.adopt(found);
    return found;
  }

  async #findPartitionData(node: LogicalNode): Promise<void> {
    if (node.kind !== 'quotas' && !(node.kind === 'operator' && node.splits)) return;
    const context = this.#context;
    const data = getOrCreate(this.#partitionData, lineageOf(node), () => ({ values: undefined }));
    if (data.values) return;
    // Jobs of this action that are planned side by side count only once between them.
    data.values = await context.share(data, async () => {
      if (node.kind === 'operator') {
        const [input] = lineageOf(node).inputs;
        return splitsFor(node.splits!, { ...this.#layouts.of(node), input }, context);
      }
      const quotas = new LocalRecords(await findQuotas(node, context), context.classes);
      return quotas.upload((bytes) => context.upload(bytes));
    });
  }

  #planNode(wanted: LogicalNode, inputs: readonly LinkedNode[]): LinkedNode {
    const secondHalf = inputs[0]?.secondHalf;
    const node = secondHalf
      ? ({ ...wanted, code: (secondHalf.code ??= wanted.code) } as LogicalNode)
      : wanted;
    const parts = node.kind === 'fused' ? node.steps : [node];
    const shipped = parts.flatMap(({ code }) => code ?? []);
    const ship = (value: unknown): FunctionRef => {
      const code = this.#context.ship(value);
      shipped.push(code);
      return code.ref;
    };
    const operation = this.#operationOf(node, ship);
    const planned: LinkedNode = {
      operation,
      inputs,
      partitionCount: this.#layouts.of(node).partitionCount,
      labels: parts.flatMap(({ label }) => label ?? []),
      snapshots: shipped.map(({ snapshot }) => snapshot),
      owner: isStoring(node) ? (node.origin as StoringNode) : undefined,
      secondHalf: node.kind === 'exchange' ? node.secondHalf : undefined,
      narrowing:
        node.kind === 'exchange' && node.keeps
          ? { keeps: node.keeps, captured: node.captured! }
          : undefined,
    };
    if (planned.owner) {
      this.adopt(planned);
      this.#stored.propose(planned);
      this.#proposed.push(planned);
    }
    return planned;
  }

  #operationOf(node: LogicalNode, ship: (value: unknown) => FunctionRef): PhysicalOperation {
    const refOf = (one: LogicalNode): FunctionRef => one.code?.ref ?? ship(taskCodeOf(one));
    if (isStep(node)) return { kind: 'steps', steps: [stepOf(node, refOf)] };
    const context = this.#context;
    const { partitioner, splits, groups } = this.#layouts.of(node);
    const data = this.#partitionData.get(lineageOf(node))?.values;
    switch (node.kind) {
      case 'fused':
        return { kind: 'steps', steps: node.steps.map((step) => stepOf(step, refOf)) };
      case 'records':
        return { kind: 'records', slices: node.records.upload((bytes) => context.upload(bytes)) };
      case 'quotas':
        return { kind: 'records', slices: data as Payload[] };
      case 'union':
      case 'coalesce':
      case 'pruneRanges':
        return groups ? { kind: 'regroup', groups } : { kind: 'union' };
      case 'exchange': {
        const partitioning = partitioningOf(
          partitioner!,
          (code) => node.code?.ref ?? ship(code),
          context,
        );
        return { kind: 'shuffle', stageId: context.newStoredId(), partitioning };
      }
      case 'persist':
      case 'checkpoint':
        return { kind: 'cache', cacheId: context.newStoredId(), ...storageOf(node, context.appId) };
      case 'cartesian':
        return { kind: 'operator', operator: refOf(node), pairing: 'product' };
      case 'join':
        return {
          kind: 'operator',
          operator: refOf(node),
          pairing: node.isBroadcast ? 'product' : undefined,
        };
      default: {
        const calls = node.kind === 'operator' ? node.calls : undefined;
        return { kind: 'operator', operator: refOf(node), splits: splits ?? data, calls };
      }
    }
  }
}

function stepOf(node: StepNode | LimitNode, refOf: (node: LogicalNode) => FunctionRef): Step {
  return node.kind === 'limit'
    ? { op: 'limit', count: node.count }
    : { op: node.kind, fn: refOf(node) };
}

function partitioningOf(
  partitioner: Partitioner<never>,
  ship: (value: unknown) => FunctionRef,
  context: PlanningContext,
): Partitioning {
  const partitionCount = partitioner.numPartitions;
  if (isPlainHash(partitioner)) return { kind: 'hash', partitionCount };
  if (!(partitioner instanceof KeyRanges)) {
    return { kind: 'custom', partitionCount, partitioner: ship(partitioner) };
  }
  const { ascending, compare } = partitioner;
  const bounds = context.upload(encodeRecords(partitioner.bounds, context.classes));
  return { kind: 'range', partitionCount, bounds, ascending, compare: ship(compare) };
}

function storageOf(
  node: PersistNode | CheckpointNode,
  appId: string,
): { folder: Address; policy: CachePolicy } {
  const caches = appFolder('cache', appId);
  const { label, level, checkpointFolder } = node.rdd;
  if (node.kind === 'persist') {
    return { folder: `${caches}/${label.id}/${node.level}`, policy: POLICIES[node.level] };
  }
  return {
    folder: checkpointFolder ?? `${caches}/checkpoint-${label.id}`,
    policy: POLICIES[level === 'NONE' ? 'MEMORY_AND_DISK_SER' : level],
  };
}
