/*
 * The logical plan: what a program has asked for, as a graph of plain nodes.
 *
 * Each transformation adds a few nodes and does no work. Together they are the RDD's lineage. An
 * action copies the part that it needs (application/capture.ts), the optimizer rewrites that copy,
 * and the physical planner turns the result into a job. Nodes have no behaviour. What each kind
 * means is said by one function for each question:
 *
 *   layout.ts             how many partitions it has, and where its keys are
 *   task-code.ts          what a task calls to compute it
 *   physical/planner.ts   what the driver is told about it
 *
 * Shuffles are nodes here, where a query engine would add them later, because a program can see
 * them: they decide partition counts, and later actions reuse their output.
 */
import type { Address } from '../../base/store/storage.ts';
import type { Recipe } from '../../closures/recipe.ts';
import type { SplitRule } from '../../data/files/splits.ts';
import type { Comparator } from '../../data/keys/order.ts';
import type { PartitionedSource } from '../../executor/formats/custom-source.ts';
import type { Pushdown } from '../../executor/formats/pushdown.ts';
import type { SaveFormatName, ScanFormatName } from '../../executor/formats/registry.ts';
import type { Operator } from '../../executor/operators/flow.ts';
import type { CallPolicy } from '../../protocol/plan/calls.ts';
import type { InputPaths } from '../../protocol/plan/input-paths.ts';
import type { FunctionStepName, RddLabel } from '../../protocol/plan/job.ts';
import type { Demand, Escape } from '../inference/demand.ts';
import type { PartitionerChoice } from './exchange.ts';
import type { LocalRecords } from './local-records.ts';
import type { RddNode } from './rdd-node.ts';
import type { Fractions } from './samples.ts';
import type { ShippedValue } from './shipped-value.ts';
import type { StorageLevel } from './storage-level.ts';

export type LogicalNode =
  | ScanNode
  | CustomSourceNode
  | RecordsNode
  | StepNode
  | LimitNode
  | FusedNode
  | ExchangeNode
  | AggregateNode
  | JoinNode
  | SortNode
  | OperatorNode
  | CartesianNode
  | UnionNode
  | CoalesceNode
  | PruneRangesNode
  | QuotasNode
  | WriteNode
  | PersistNode
  | CheckpointNode
  | StoredNode
  | RddNode;

export interface NodeBase<Kind extends string> {
  readonly kind: Kind;
  readonly inputs: readonly LogicalNode[];
  /**
   * In an action's copy: the node of the lineage that this one stands for. Layouts and stored data
   * are looked up by it, so no rewrite can change a partition count or a key's placement.
   */
  readonly origin?: LogicalNode;
  /**
   * In an action's copy: the node's functions, with their variables as they were at its start.
   * A rule that makes or changes a node's code leaves this out, and the planner ships it.
   */
  readonly code?: ShippedValue;
  /** In an action's copy: the RDD whose records these are, if they are one's. */
  readonly label?: RddLabel;
}

/** Reads files. They are listed by the first action that needs them, and kept in its layout. */
export interface ScanNode extends NodeBase<'scan'> {
  readonly format: ScanFormatName;
  readonly paths: InputPaths;
  readonly options: object;
  readonly splitRule: SplitRule;
  /** Set by the optimizer: the fields and rows that the rest of the job needs. */
  readonly pushdown?: Pushdown;
  /** Set by the optimizer: it gives counts of rows, and not the rows. */
  readonly countsRows?: boolean;
  /** Set by the optimizer, for `explain`: why every field is needed. */
  readonly escape?: Escape;
}

/** Reads a store of the user's own, given to `fromSource`. */
export interface CustomSourceNode extends NodeBase<'customSource'> {
  readonly source: PartitionedSource<unknown, unknown>;
}

/** Records that the program holds, given to `parallelize`. */
export interface RecordsNode extends NodeBase<'records'> {
  readonly records: LocalRecords;
}

/** Calls a function on each record: `map`, `filter`, `flatMap`, `mapValues` or `flatMapValues`. */
export interface StepNode extends NodeBase<FunctionStepName> {
  /** The user's function, or one of the engine's, such as the one that `keyBy` wraps it in. */
  readonly fn: unknown;
  readonly partitioner: PartitionerEffect;
}

/**
 * What becomes of the input's partitioner. `wrap` is for a step that makes each pair the key of a
 * new one, and `unwrap` for the step that takes it out again.
 */
export type PartitionerEffect = 'keep' | 'drop' | 'wrap' | 'unwrap';

/** The first records of each partition. */
export interface LimitNode extends NodeBase<'limit'> {
  readonly count: number;
}

/** Steps that run in one loop. Only the optimizer makes these. The steps' own inputs are unused. */
export interface FusedNode extends NodeBase<'fused'> {
  readonly steps: readonly (StepNode | LimitNode)[];
}

/** Puts each pair in the partition of its key. */
export interface ExchangeNode extends NodeBase<'exchange'> {
  readonly choice: PartitionerChoice;
  /** The nodes whose layouts the choice looks at: both sides, for one side of a join. */
  readonly deciders: readonly LogicalNode[];
  /** Whether its one reader finishes what was begun before it, as in `reduceByKey` or a sort. */
  readonly isHalfway?: boolean;
  /** In an action's copy of such a node: filled in by the planner. */
  readonly secondHalf?: SecondHalf;
  /** Set by the optimizer: all that the shuffle need hold of each value. */
  readonly keeps?: Demand;
  /** In an action's copy: the node as it was captured, before any rewrite. */
  readonly captured?: ExchangeNode;
}

/**
 * The code of a halfway exchange's reader, as the action that made the shuffle captured it. Later
 * actions run that too, since both halves must see the same values.
 */
export interface SecondHalf {
  code?: ShippedValue;
}

/** Combines the values of each key within each partition. */
export interface AggregateNode extends NodeBase<'aggregate'> {
  readonly aggregation: Aggregation;
}

type Combine = (result: never, value: never) => unknown;

export type Aggregation =
  | { readonly kind: 'reduce'; readonly add: Combine }
  /** As `reduce`, before a shuffle, where a key may be left in several pairs. */
  | { readonly kind: 'partialReduce'; readonly add: Combine }
  | { readonly kind: 'fold'; readonly zero: unknown; readonly add: Combine }
  | { readonly kind: 'combine'; readonly create: (value: never) => unknown; readonly add: Combine }
  | { readonly kind: 'group' };

/** Joins two inputs that are partitioned alike. */
export interface JoinNode extends NodeBase<'join'> {
  readonly type: JoinType;
  /** Whether the right input is one partition, which every partition of the left is joined with. */
  readonly isBroadcast?: boolean;
}

/** `leftAnti` keeps only the left pairs that have no match. */
export type JoinType = 'inner' | 'leftOuter' | 'rightOuter' | 'fullOuter' | 'leftAnti';

/** Sorts the pairs of each partition by key. */
export interface SortNode extends NodeBase<'sort'> {
  readonly ascending: boolean;
  readonly compare: Comparator<never> | undefined;
}

/** Any other work on the inputs' partitions of one number. With no input, it is a source. */
export interface OperatorNode extends NodeBase<'operator'> {
  /** Which function of `executor/operators/` does the work, and its arguments. */
  readonly operator: Recipe<Operator>;
  /** Whether the first input's partitioner still describes the records. */
  readonly keepsPartitioner: boolean;
  readonly splits?: Splits;
  readonly calls?: CallPolicy;
}

/** The value that an operator is given for each partition. */
export type Splits =
  /** JSON values, which also decide how many partitions a source has. */
  | { readonly kind: 'listed'; readonly values: readonly unknown[] }
  /** Random seeds, derived in the two ways that Spark's samplers do. */
  | { readonly kind: 'consecutiveSeeds' | 'drawnSeeds'; readonly seed: bigint }
  /** The number of the partition's first record, and the gap to the next. */
  | { readonly kind: 'indices' | 'uniqueIds' };

/** Pairs every partition of its first input with every one of its second. */
export type CartesianNode = NodeBase<'cartesian'>;

/** Inputs that are partitioned alike stay so. Others are listed one after another. */
export type UnionNode = NodeBase<'union'>;

/** Joins neighbouring partitions, with no shuffle. */
export interface CoalesceNode extends NodeBase<'coalesce'> {
  readonly partitionCount: number;
}

/** Leaves out the partitions of a sorted input that can hold no key between the two. */
export interface PruneRangesNode extends NodeBase<'pruneRanges'> {
  readonly lower: unknown;
  readonly upper: unknown;
  readonly compare: Comparator<never> | undefined;
}

/** How many records of each key an exact sample takes from each partition of `population`. */
export interface QuotasNode extends NodeBase<'quotas'> {
  readonly population: LogicalNode;
  readonly withReplacement: boolean;
  readonly fractions: Fractions;
  readonly seed: bigint;
}

/** Writes each partition as a file, and gives no records. */
export interface WriteNode extends NodeBase<'write'> {
  readonly format: SaveFormatName;
  readonly folder: Address;
  readonly options: object;
}

/** Stores its input's partitions as they are computed. */
export interface PersistNode extends NodeBase<'persist'> {
  readonly rdd: RddNode;
  readonly level: Exclude<StorageLevel, 'NONE'>;
}

/** Stores all of its input's partitions, and then lets go of the input. */
export interface CheckpointNode extends NodeBase<'checkpoint'> {
  readonly rdd: RddNode;
  inputs: readonly LogicalNode[];
}

/** In an action's copy: stands for its origin, which an earlier job has planned and stored. */
export type StoredNode = NodeBase<'stored'>;

/** The nodes whose partitions can outlast a job. */
export type StoringNode = ExchangeNode | PersistNode | CheckpointNode;

export function isStoring(node: LogicalNode): node is StoringNode {
  return node.kind === 'exchange' || node.kind === 'persist' || node.kind === 'checkpoint';
}

/** Whether a node works on one record at a time. */
export function isStep(node: LogicalNode): node is StepNode | LimitNode {
  return node.kind === 'limit' || 'fn' in node;
}

/** The node of the lineage that a node stands for, which outside an action's copy is itself. */
export function lineageOf(node: LogicalNode): LogicalNode {
  return node.origin ?? node;
}
