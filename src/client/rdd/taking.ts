import { anyFunction, wholeNumber } from '../../base/support/arguments.ts';
import { concatenated, indices } from '../../base/support/collections.ts';
import { UsageError } from '../../base/support/errors.ts';
import { recipe } from '../../closures/recipe.ts';
import { type Comparator, orderOf } from '../../data/keys/order.ts';
import { mapByValue } from '../../data/keys/value-map.ts';
import { asPair, type Pair } from '../../data/records/pair.ts';
import { valuesOfKey } from '../../executor/operators/by-key.ts';
import type { PartitionIterator } from '../../executor/operators/partition-iterator.ts';
import { foreachPartition } from '../../executor/operators/partition-wise.ts';
import { drain, firstInOrder, takeOrdered } from '../../executor/operators/reductions.ts';
import type { Action } from '../application/action.ts';
import { KeyRanges } from '../logical/key-ranges.ts';
import { limit, operate } from '../logical/narrow.ts';
import type { LogicalNode } from '../logical/nodes.ts';
import { comparator } from './arguments.ts';
import { type CallOptions, checkedCalls, refuseCallOptions } from './call-options.ts';
import { JoiningMethods } from './joining.ts';
import type { RDD } from './rdd.ts';
import { recordTable } from './record-table.ts';

/** Each job of `take` reads at most this many times the partitions read before it. */
const MAX_TAKE_GROWTH = 4;

/** Actions that bring records to the program, or visit them where they are. */
export abstract class TakingMethods<T> extends JoiningMethods<T> {
  /** All the records, in order. They must fit in the program's memory. */
  collect(): Promise<T[]> {
    return this.gather(this.lineage);
  }

  /** All the pairs as a map, whose `get` finds keys by value. Of equal keys, the last one stays. */
  async collectAsMap<K, V>(this: RDD<Pair<K, V>>): Promise<Map<K, V>> {
    return mapByValue((await this.collect()).map(asPair) as Pair<K, V>[]);
  }

  /**
   * All the records, in order, with one partition in memory at a time.
   * @example
   * for await (const line of rdd.toLocalIterator()) console.log(line);
   */
  toLocalIterator(): AsyncIterableIterator<T> {
    const { lineage } = this;
    const action = this.app.begin();
    action.capture(lineage);
    return (async function* () {
      try {
        for (const partition of indices(await action.partitionCountOf(lineage))) {
          const [records] = await action.run<T>(lineage, { partitions: [partition] });
          for (const record of records!) yield record;
        }
        await action.completeCheckpoints();
      } finally {
        action.end();
      }
    })();
  }

  /** The first records. It reads one partition, and more only as needed. */
  async take(num: number): Promise<T[]> {
    if (wholeNumber('The number to take', num) <= 0) return [];
    return this.app.act((action) => take(action, this.lineage, num));
  }

  /**
   * Prints the first records as a table, with a column for each field. Wide values are cut short.
   * @example
   * await sc.parquetFile('s3://data/trips').show(5);
   */
  async show(num = 20): Promise<void> {
    console.log(recordTable(await this.take(wholeNumber('The number to show', num, 0))));
  }

  /** The first record. It rejects if there is none. */
  async first(): Promise<T> {
    const taken = await this.take(1);
    if (taken.length === 0) throw emptyCollection('first');
    return taken[0]!;
  }

  /** Whether there are no records. It reads only as far as the first. */
  async isEmpty(): Promise<boolean> {
    return (await this.take(1)).length === 0;
  }

  /**
   * The smallest records, smallest first.
   * @example
   * await counts.takeOrdered(10, (a, b) => b[1] - a[1]); // the ten most frequent
   */
  takeOrdered(num: number, compare?: Comparator<T>): Promise<T[]> {
    return this.#best('takeOrdered', num, true, compare);
  }

  /** The largest records, largest first. */
  top(num: number, compare?: Comparator<T>): Promise<T[]> {
    return this.#best('top', num, false, compare);
  }

  /** The values of one key. With a partitioner, it reads only that key's partition. */
  lookup<K, V>(this: RDD<Pair<K, V>>, key: NoInfer<K>): Promise<V[]> {
    const values = operate([this.lineage], recipe(valuesOfKey, key));
    return this.app.act(async (action) => {
      action.capture(values);
      const { partitioner } = await action.layoutOf(this.lineage);
      const mayHaveMoved = partitioner instanceof KeyRanges && partitioner.mayOrderOtherwise;
      const partitions =
        partitioner?.numPartitions && !mayHaveMoved
          ? [partitioner.getPartition(key as never)]
          : undefined;
      return concatenated(await action.run<V>(values, { partitions }));
    });
  }

  /**
   * Calls the function in the tasks. A retried task calls it again for the same records.
   * @example
   * await events.foreach((event) => send(event), { concurrency: 8 });
   */
  async foreach(fn: (record: T) => unknown, options?: CallOptions): Promise<void> {
    await this.#visit(operate([this.mapped(fn, checkedCalls('foreach', options))], recipe(drain)));
  }

  /**
   * Calls the function in the tasks, once for each partition. A retried task calls it again.
   * @example
   * await rows.foreachPartition(async (records) => insertAll(await connect(), records.toArray()));
   */
  foreachPartition(fn: (records: PartitionIterator<T>) => unknown): Promise<void>;
  async foreachPartition(
    fn: (records: PartitionIterator<T>) => unknown,
    options?: unknown,
  ): Promise<void> {
    refuseCallOptions('foreachPartition', options, 'Use foreach, or mapBatches and an action.');
    const visit = recipe(foreachPartition, anyFunction('foreachPartition', fn));
    await this.#visit(operate([this.lineage], visit));
  }

  /** @internal Runs one job, and gives the records of all of its partitions. */
  protected async gather<U>(lineage: LogicalNode): Promise<U[]> {
    return concatenated(await this.app.act((action) => action.run<U>(lineage)));
  }

  #visit(lineage: LogicalNode): Promise<unknown> {
    return this.app.act((action) => action.run(lineage, { hasSideEffects: true }));
  }

  async #best(
    method: string,
    num: number,
    ascending: boolean,
    compare: Comparator<T> | undefined,
  ): Promise<T[]> {
    if (wholeNumber('The number to take', num) <= 0) return [];
    const best = recipe(takeOrdered<T>, num, ascending, comparator<T>(method, compare));
    const candidates = await this.gather<T>(operate([this.lineage], best));
    return firstInOrder(candidates, num, orderOf(compare, ascending));
  }
}

export function emptyCollection(method: string): UsageError {
  return new UsageError(
    `${method} has no answer for an empty collection. Check with isEmpty() first.`,
  );
}

async function take<T>(action: Action, lineage: LogicalNode, num: number): Promise<T[]> {
  const partitionCount = await action.partitionCountOf(lineage);
  let taken: T[] = [];
  for (let scanned = 0; taken.length < num && scanned < partitionCount;) {
    const left = num - taken.length;
    const guess = Math.min(
      Math.ceil((1.5 * left * scanned) / taken.length),
      MAX_TAKE_GROWTH * scanned,
    );
    const width = Math.min(scanned === 0 ? 1 : guess, partitionCount - scanned);
    const partitions = indices(width).map(() => scanned++);
    taken = concatenated([taken, ...(await action.run<T>(limit(lineage, left), { partitions }))]);
  }
  return taken.slice(0, num);
}
