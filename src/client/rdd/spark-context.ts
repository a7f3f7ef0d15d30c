import { inspect } from 'node:util';
import { anyFunction, demand, partitionCount, wholeNumber } from '../../base/support/arguments.ts';
import { concatenated, evenSlices } from '../../base/support/collections.ts';
import type { Awaitable, Tupled } from '../../base/support/inference.ts';
import { recipe } from '../../closures/recipe.ts';
import type { PartitionIterator } from '../../executor/operators/partition-iterator.ts';
import { callOnPartitions } from '../../executor/operators/partition-wise.ts';
import { range } from '../../executor/operators/positional.ts';
import { LocalRecords } from '../logical/local-records.ts';
import { listedSource, operate } from '../logical/narrow.ts';
import type { LogicalNode } from '../logical/nodes.ts';
import { lineageIn } from './base.ts';
import { RDD } from './rdd.ts';
import { TableMethods } from './tables.ts';

/**
 * Makes RDDs and runs their jobs, on this machine's cores or on AWS.
 * @example
 * const sc = new SparkContext({ master: 'local[*]' });
 * console.log(await sc.textFile('books/*.txt').count());
 * await sc.stop();
 */
export class SparkContext extends TableMethods {
  /**
   * Makes an RDD of records that the program holds. The first action copies them.
   * @param numSlices The number of partitions.
   * @example
   * sc.parallelize([1, 2, 3, 4], 2); // [1, 2] and [3, 4]
   */
  parallelize<T extends Tupled>(
    records: Iterable<T>,
    numSlices: number = this.defaultParallelism,
  ): RDD<T> {
    const isIterable = Symbol.iterator in Object(records);
    demand(isIterable, 'The argument of parallelize', 'an array or another iterable', records);
    const all: readonly T[] = Array.isArray(records) ? records : [...records];
    const slices = evenSlices(all.length, partitionCount(numSlices));
    const lists = slices.map(([start, end]) => all.slice(start, end));
    const held = new LocalRecords(lists, this.application.classes);
    return this.createRdd('parallelize', { kind: 'records', inputs: [], records: held });
  }

  /** The same as `parallelize`. */
  makeRDD<T extends Tupled>(records: Iterable<T>, numSlices?: number): RDD<T> {
    return this.parallelize(records, numSlices);
  }

  /**
   * The whole numbers from `start` up to, but without, `end`. The tasks make them.
   * @example
   * sc.range(0, 10, 2); // 0, 2, 4, 6, 8
   * sc.range(3); // 0, 1, 2
   */
  range(
    start: number,
    end?: number,
    step = 1,
    numSlices: number = this.defaultParallelism,
  ): RDD<number> {
    const [from, to] = end === undefined ? [0, start] : [start, end];
    wholeNumber('The start of a range', from);
    wholeNumber('The end of a range', to);
    wholeNumber('The length of a range', to - from);
    demand(wholeNumber('The step', step) !== 0, 'The step', 'other than 0', step);
    const length = Math.max(0, Math.ceil((to - from) / step));
    const values = evenSlices(length, partitionCount(numSlices)).map(([first, after]) => [
      from + first * step,
      after - first,
    ]);
    return this.createRdd('range', listedSource(recipe(range, step), values));
  }

  /** An RDD with no partitions. */
  emptyRDD<T = never>(): RDD<T> {
    return this.createRdd('emptyRDD', { kind: 'union', inputs: [] });
  }

  /** All the records of these RDDs, repeats included. */
  union<T>(rdds: readonly RDD<T>[]): RDD<T>;
  /** The same, with the RDDs given one by one. */
  union<T>(...rdds: RDD<T>[]): RDD<T>;
  union<T>(...args: unknown[]): RDD<T> {
    const inputs = args.flat().map((rdd) => lineageIn(this, 'union', rdd));
    return this.createRdd('union', { kind: 'union', inputs });
  }

  /**
   * Runs a function on some partitions, or on all, and gives what it returns for each.
   * @example
   * await sc.runJob(rdd, (records) => records.toArray().length, [0, 2]);
   */
  async runJob<T, U extends Tupled>(
    rdd: RDD<T>,
    fn: (records: PartitionIterator<T>) => Awaitable<U>,
    partitions?: readonly number[],
  ): Promise<U[]> {
    const call = recipe(callOnPartitions, anyFunction('runJob', fn), false);
    const results = operate([lineageIn(this, 'runJob', rdd)], call);
    return this.application.act(async (action) => {
      const count = await action.partitionCountOf(results);
      const exists = (i: number): boolean => Number.isInteger(i) && i >= 0 && i < count;
      const areThere = !partitions || (Array.isArray(partitions) && partitions.every(exists));
      demand(areThere, 'The partitions', `a list of whole numbers below ${count}`, partitions);
      return concatenated(await action.run<U>(results, { partitions, hasSideEffects: true }));
    });
  }

  /** @internal */
  createRdd<T>(label: string, lineage: LogicalNode): RDD<T> {
    return new RDD<T>(this, label, lineage);
  }

  /** @internal */
  [inspect.custom](): string {
    return `SparkContext(${this.master})`;
  }
}
