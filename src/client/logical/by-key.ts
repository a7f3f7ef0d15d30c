// Builds the nodes of transformations that bring equal keys together.
import { recipe } from '../../closures/recipe.ts';
import type { Comparator } from '../../data/keys/order.ts';
import { leftOf, smallEnough } from '../../executor/operators/joins.ts';
import { roundRobin } from '../../executor/operators/positional.ts';
import { keepFirst, keyOf, pairedWith, valueOf } from '../../executor/operators/record-wise.ts';
import { HashPartitioner } from '../../executor/task-api/partitioner.ts';
import { coPartition, exchange, given, type PartitionerChoice } from './exchange.ts';
import { operate, step } from './narrow.ts';
import type {
  AggregateNode,
  Aggregation,
  JoinNode,
  JoinType,
  LogicalNode,
  SortNode,
} from './nodes.ts';

export function aggregate(input: LogicalNode, aggregation: Aggregation): AggregateNode {
  return { kind: 'aggregate', inputs: [input], aggregation };
}

/** Aggregates within each partition first, so that fewer records are shuffled, and then merges. */
export function aggregateTwice(
  pairs: LogicalNode,
  beforeShuffle: Aggregation,
  merge: (a: never, b: never) => unknown,
  choice: PartitionerChoice,
): LogicalNode {
  const partials = exchange(aggregate(pairs, beforeShuffle), choice);
  return aggregate({ ...partials, isHalfway: true }, { kind: 'reduce', add: merge });
}

export function join(type: JoinType, sides: readonly LogicalNode[]): JoinNode {
  return { kind: 'join', inputs: sides, type };
}

/**
 * The small side is gathered into one partition, and then shuffled once more. So it is measured once,
 * and each task of the large side reads it as one object, however many partitions it came from.
 */
export function broadcastJoin(type: JoinType, large: LogicalNode, small: LogicalNode): JoinNode {
  const gathered = (pairs: LogicalNode): LogicalNode =>
    exchange(operate([pairs], recipe(smallEnough)), given(new HashPartitioner(1)));
  return { ...join(type, [large, gathered(gathered(small))]), isBroadcast: true };
}

export function sortPartitions(
  pairs: LogicalNode,
  ascending: boolean,
  compare: Comparator<never> | undefined,
): SortNode {
  return { kind: 'sort', inputs: [pairs], ascending, compare };
}

/** A total order: a shuffle into ranges of keys, and a sort of each range. */
export function sort(
  pairs: LogicalNode,
  ascending: boolean,
  partitionCount: number | undefined,
  compare: Comparator<never> | undefined,
): SortNode {
  const ranges = exchange(pairs, { kind: 'ranges', partitionCount, ascending, compare });
  return sortPartitions({ ...ranges, isHalfway: true }, ascending, compare);
}

export function repartition(input: LogicalNode, count: number): LogicalNode {
  const dealt = operate([input], recipe(roundRobin, count));
  return step('map', exchange(dealt, given(new HashPartitioner(count))), valueOf);
}

/** Equal pairs have equal keys, so partitioned pairs stay where they are, as in Spark. */
export function distinct(input: LogicalNode, partitionCount: number | undefined): LogicalNode {
  const firsts = aggregateTwice(
    asKeys(input, 'wrap'),
    { kind: 'partialReduce', add: keepFirst },
    keepFirst,
    { kind: 'likeFirst', partitionCount },
  );
  return step('map', firsts, keyOf, 'unwrap');
}

export function intersection(
  left: LogicalNode,
  right: LogicalNode,
  choice: PartitionerChoice,
): LogicalNode {
  const once = (pairs: LogicalNode): LogicalNode =>
    aggregate(pairs, { kind: 'reduce', add: keepFirst });
  const keys = [left, right].map((side) => once(asKeys(side, 'drop')));
  return step('map', join('inner', coPartition(keys, choice).map(once)), keyOf);
}

export function subtract(
  left: LogicalNode,
  right: LogicalNode,
  inner: PartitionerChoice,
): LogicalNode {
  const sides = [left, right].map((side) =>
    exchange(asKeys(side, 'wrap'), { kind: 'wholeRecords', inner }, [left]),
  );
  return step('map', withoutKeysOf(sides), keyOf);
}

/** The first side's pairs whose keys the second lacks. The sides must be partitioned alike. */
export function withoutKeysOf(sides: readonly LogicalNode[]): LogicalNode {
  return step('mapValues', join('leftAnti', sides), leftOf);
}

/** Makes each record the key of a pair. */
export function asKeys(input: LogicalNode, partitioner: 'wrap' | 'drop'): LogicalNode {
  return step('map', input, recipe(pairedWith, null), partitioner);
}
