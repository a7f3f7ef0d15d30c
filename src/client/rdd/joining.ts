import { anyFunction } from '../../base/support/arguments.ts';
import type { Tupled } from '../../base/support/inference.ts';
import { recipe } from '../../closures/recipe.ts';
import type { Pair } from '../../data/records/pair.ts';
import { cogroup } from '../../executor/operators/by-key.ts';
import type { PartitionIterator } from '../../executor/operators/partition-iterator.ts';
import { zip } from '../../executor/operators/positional.ts';
import { broadcastJoin, intersection, join, subtract, withoutKeysOf } from '../logical/by-key.ts';
import { coPartition } from '../logical/exchange.ts';
import { onPartitions, operate } from '../logical/narrow.ts';
import type { JoinType, LogicalNode } from '../logical/nodes.ts';
import { choiceFrom, type Partitions } from './arguments.ts';
import { RDDBase } from './base.ts';
import { GroupingMethods } from './grouping.ts';
import type { Records } from './mapping.ts';
import type { RDD } from './rdd.ts';

type PairsOf<K, Values> = { [I in keyof Values]: RDD<Pair<K, Values[I]>> };
type Groups<Values> = { [I in keyof Values]: Values[I][] };
type RDDsOf<Types> = { [I in keyof Types]: RDD<Types[I]> };
type ZipFunction<Types extends unknown[], U> = (
  ...partitions: { [I in keyof Types]: PartitionIterator<Types[I]> }
) => Records<U>;

/** Transformations of two or more RDDs. */
export abstract class JoiningMethods<T> extends GroupingMethods<T> {
  /** All the records of both, repeats included. */
  union<U = T>(other: RDD<U>): RDD<T | U> {
    return this.derive('union', { kind: 'union', inputs: this.withOthers('union', [other]) });
  }

  /** The records that both have, each once. */
  intersection(other: RDD<T>, partitions?: Partitions<T>): RDD<T> {
    const right = this.lineageOf('intersection', other);
    const common = intersection(this.lineage, right, choiceFrom(partitions));
    return this.derive('intersection', common);
  }

  /** The records that `other` lacks, repeats included. */
  subtract(other: RDD<T>, partitions?: Partitions<T>): RDD<T> {
    const right = this.lineageOf('subtract', other);
    const rest = subtract(this.lineage, right, choiceFrom(partitions, 'likeFirst'));
    return this.derive('subtract', rest);
  }

  /** Every record of this RDD, paired with every record of the other. */
  cartesian<U>(other: RDD<U>): RDD<[T, U]> {
    return this.derive('cartesian', {
      kind: 'cartesian',
      inputs: this.withOthers('cartesian', [other]),
    });
  }

  /** Pairs records by position. Both need as many partitions, and as many records in each. */
  zip<U>(other: RDD<U>): RDD<[T, U]> {
    return this.derive('zip', operate(this.withOthers('zip', [other]), recipe(zip)));
  }

  /**
   * Calls a function on the partitions of the same number in this RDD and in others. It takes any
   * number of other RDDs, and then the function.
   * @example
   * a.zipPartitions(b, (left, right) => [left.toArray().length + right.toArray().length]);
   */
  zipPartitions<Others extends unknown[], U extends Tupled>(
    ...args: [...others: RDDsOf<Others>, fn: ZipFunction<[T, ...NoInfer<Others>], U>]
  ): RDD<U>;
  /** The same, with a promise that the function leaves every key of this RDD as it is. */
  zipPartitions<Others extends unknown[], U extends Tupled>(
    ...args: [
      ...others: RDDsOf<Others>,
      preservesPartitioning: boolean,
      fn: ZipFunction<[T, ...NoInfer<Others>], U>,
    ]
  ): RDD<U>;
  zipPartitions(...args: unknown[]): RDD<unknown> {
    const method = 'zipPartitions';
    const fn = anyFunction(method, args.pop() as () => unknown);
    const keepsPartitioner = typeof args.at(-1) === 'boolean' && (args.pop() as boolean);
    return this.derive(
      method,
      onPartitions(this.withOthers(method, args), fn, { keepsPartitioner }),
    );
  }

  /**
   * Pairs each value with each value of the same key in `other`. Keys are compared by value.
   * @param partitions The number of partitions, or a partitioner, for the result.
   * @example
   * names.join(ages); // [id, [name, age]]
   */
  join<K, V, W>(
    this: RDD<Pair<K, V>>,
    other: RDD<Pair<NoInfer<K>, W>>,
    partitions?: Partitions<NoInfer<K>>,
  ): RDD<[K, [V, W]]> {
    return this.joined('join', 'inner', other, partitions);
  }

  /**
   * As `join`, but also keeps this RDD's pairs that have no match, with `undefined` on the right.
   * @example
   * users.leftOuterJoin(orders); // [id, [user, order | undefined]]
   */
  leftOuterJoin<K, V, W>(
    this: RDD<Pair<K, V>>,
    other: RDD<Pair<NoInfer<K>, W>>,
    partitions?: Partitions<NoInfer<K>>,
  ): RDD<[K, [V, W | undefined]]> {
    return this.joined('leftOuterJoin', 'leftOuter', other, partitions);
  }

  /**
   * As `join`, but also keeps the other's pairs that have no match, with `undefined` on the left.
   */
  rightOuterJoin<K, V, W>(
    this: RDD<Pair<K, V>>,
    other: RDD<Pair<NoInfer<K>, W>>,
    partitions?: Partitions<NoInfer<K>>,
  ): RDD<[K, [V | undefined, W]]> {
    return this.joined('rightOuterJoin', 'rightOuter', other, partitions);
  }

  /** As `join`, but also keeps the pairs of both sides that have no match. */
  fullOuterJoin<K, V, W>(
    this: RDD<Pair<K, V>>,
    other: RDD<Pair<NoInfer<K>, W>>,
    partitions?: Partitions<NoInfer<K>>,
  ): RDD<[K, [V | undefined, W | undefined]]> {
    return this.joined('fullOuterJoin', 'fullOuter', other, partitions);
  }

  /**
   * As `join`, for an RDD that is small enough to give to every task. This one is not shuffled, and
   * keeps its partitions, its order and its partitioner.
   * @example
   * orders.broadcastJoin(countries); // [code, [order, country]]
   */
  broadcastJoin<K, V, W>(this: RDD<Pair<K, V>>, small: RDD<Pair<NoInfer<K>, W>>): RDD<[K, [V, W]]> {
    const method = 'broadcastJoin';
    return this.derive(method, broadcastJoin('inner', this.lineage, this.lineageOf(method, small)));
  }

  /** As `broadcastJoin`, but also keeps this RDD's pairs that have no match, with `undefined` on the right. */
  broadcastLeftOuterJoin<K, V, W>(
    this: RDD<Pair<K, V>>,
    small: RDD<Pair<NoInfer<K>, W>>,
  ): RDD<[K, [V, W | undefined]]> {
    const method = 'broadcastLeftOuterJoin';
    return this.derive(
      method,
      broadcastJoin('leftOuter', this.lineage, this.lineageOf(method, small)),
    );
  }

  /**
   * For each key, one array of values from each RDD. It takes any number of others.
   * @example
   * orders.cogroup(refunds, reviews); // [id, [orders, refunds, reviews]]
   */
  cogroup<K, V, Others extends unknown[]>(
    this: RDD<Pair<K, V>>,
    ...others: [...PairsOf<NoInfer<K>, Others>]
  ): RDD<[K, Groups<[V, ...Others]>]>;
  /** The same, with the number of partitions, or a partitioner, for the result. */
  cogroup<K, V, Others extends unknown[]>(
    this: RDD<Pair<K, V>>,
    ...args: [...others: PairsOf<NoInfer<K>, Others>, partitions: Partitions<NoInfer<K>>]
  ): RDD<[K, Groups<[V, ...Others]>]>;
  cogroup(...args: unknown[]): unknown {
    return this.cogrouped('cogroup', args);
  }

  /** The same as `cogroup`. */
  groupWith<K, V, Others extends unknown[]>(
    this: RDD<Pair<K, V>>,
    ...others: [...PairsOf<NoInfer<K>, Others>]
  ): RDD<[K, Groups<[V, ...Others]>]> {
    return this.cogrouped('groupWith', others);
  }

  /** The pairs whose keys `other` lacks. */
  subtractByKey<K, V, W>(
    this: RDD<Pair<K, V>>,
    other: RDD<Pair<NoInfer<K>, W>>,
    partitions?: Partitions<NoInfer<K>>,
  ): RDD<[K, V]> {
    const method = 'subtractByKey';
    const sides = coPartition(
      this.withOthers(method, [other]),
      choiceFrom(partitions, 'likeFirst'),
    );
    return this.derive(method, withoutKeysOf(sides));
  }

  /** @internal */
  protected joined<R>(
    method: string,
    type: JoinType,
    other: unknown,
    partitions: Partitions<never> | undefined,
  ): RDD<R> {
    const sides = coPartition(this.withOthers(method, [other]), choiceFrom(partitions));
    return this.derive(method, join(type, sides));
  }

  /** @internal */
  protected cogrouped<R>(method: string, args: readonly unknown[]): RDD<R> {
    const hasPartitions = args.length > 1 && !(args.at(-1) instanceof RDDBase);
    const partitions = hasPartitions ? (args.at(-1) as Partitions<never>) : undefined;
    const inputs = this.withOthers(method, hasPartitions ? args.slice(0, -1) : args);
    const sides = coPartition(inputs, choiceFrom(partitions));
    return this.derive(method, operate(sides, recipe(cogroup), { keepsPartitioner: true }));
  }

  /** @internal */
  protected withOthers(method: string, others: readonly unknown[]): LogicalNode[] {
    return [this.lineage, ...others.map((other) => this.lineageOf(method, other))];
  }
}
