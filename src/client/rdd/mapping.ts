import {
  anyFunction,
  demand,
  flag,
  syncFunction,
  wholeNumber,
} from '../../base/support/arguments.ts';
import type { Awaitable, Tupled } from '../../base/support/inference.ts';
import { recipe } from '../../closures/recipe.ts';
import type { Pair } from '../../data/records/pair.ts';
import { pipe, type PrintLine } from '../../executor/formats/text/pipe.ts';
import { type CallKind, inGroups } from '../../executor/operators/calls/call-each.ts';
import type { Settled } from '../../executor/operators/calls/settled.ts';
import type { PartitionIterator } from '../../executor/operators/partition-iterator.ts';
import { glom } from '../../executor/operators/positional.ts';
import { identity, keyedBy, keyOf, valueOf } from '../../executor/operators/record-wise.ts';
import { callsService } from '../../protocol/plan/calls.ts';
import { calling, mapping, onPartitions, operate, step } from '../logical/narrow.ts';
import type { LogicalNode } from '../logical/nodes.ts';
import { RDDBase } from './base.ts';
import {
  type BatchOptions,
  type CallOptions,
  type CheckedCalls,
  checkedCalls,
  isPlain,
  refuseCallOptions,
  type SettledOptions,
} from './call-options.ts';
import type { RDD } from './rdd.ts';

/** What a function may return where many records are wanted. */
export type Records<T> = Awaitable<Iterable<Awaitable<T>> | AsyncIterable<T>>;

/** Transformations that work on each record or each partition where it is. */
export abstract class MappingMethods<T> extends RDDBase {
  /**
   * Replaces each record with what the function returns, which may be a promise.
   * @example
   * words.map((word) => [word, 1]);
   * ids.map(async (id) => (await fetch(`${service}/${id}`)).json(), { concurrency: 16, perSecond: 100, retries: 3 });
   */
  map<U extends Tupled>(fn: (record: T) => Awaitable<U>, options?: CallOptions): RDD<U> {
    return this.derive('map', this.mapped(fn, checkedCalls('map', options)));
  }

  /**
   * Replaces each record with the items of the iterable that the function returns. It may be async.
   * @example
   * lines.flatMap((line) => line.split(' '));
   */
  flatMap<U extends Tupled>(fn: (record: T) => Records<U>, options?: CallOptions): RDD<U> {
    const calls = checkedCalls('flatMap', options);
    const node = isPlain(calls)
      ? step('flatMap', this.lineage, anyFunction('flatMap', fn))
      : flattened(this.mapped(fn, calls, 'items'));
    return this.derive('flatMap', node);
  }

  /**
   * Calls the function with arrays of records, and gives the items of the iterables that it returns, in
   * order. `perSecond` and `retries` count calls, and so whole batches.
   * @example
   * texts.mapBatches((batch) => model.embed(batch), { size: 64, concurrency: 4, retries: 3 });
   */
  mapBatches<U extends Tupled>(fn: (records: T[]) => Records<U>, options: BatchOptions): RDD<U> {
    const calls = checkedCalls('mapBatches', options, 'size');
    const groups = operate([this.lineage], recipe(inGroups, wholeNumber('size', options?.size, 1)));
    return this.derive('mapBatches', flattened(this.called(fn, calls, 'batch', groups)));
  }

  /**
   * As `map`, but a record whose call fails is kept with the reason, and the job goes on.
   * @example
   * const outcomes = addresses.mapSettled(geocode, { retries: 2, maxRejected: 100 }).persist();
   * await outcomes.filter(({ status }) => status === 'rejected').saveAsJsonFile('out/rejects');
   */
  mapSettled<U extends Tupled>(
    fn: (record: T) => Awaitable<U>,
    options: SettledOptions = {},
  ): RDD<Settled<T, U>> {
    const calls = checkedCalls('mapSettled', options, 'maxRejected');
    return this.derive('mapSettled', this.called(fn, calls, 'settled'));
  }

  /**
   * Keeps the records for which the function, which may be async, returns a truthy value.
   * @example
   * lines.filter((line) => line.includes('ERROR'));
   */
  filter<U extends T>(keep: (record: T) => record is U): RDD<U>;
  /** With a function that is no type guard, the records keep their type. */
  filter(keep: (record: T) => unknown): RDD<T>;
  filter(keep: (record: T) => unknown, options?: unknown): RDD<T> {
    refuseCallOptions('filter', options, 'Use flatMap, and return [record] or [].');
    return this.derive('filter', step('filter', this.lineage, anyFunction('filter', keep)));
  }

  /**
   * Calls the function once for each partition, and gives the records of the iterable that it returns.
   * @param preservesPartitioning Promises that the function leaves every key as it is.
   * @example
   * numbers.mapPartitions((records) => [records.reduce((a, b) => a + b, 0)]);
   */
  mapPartitions<U extends Tupled>(
    fn: (records: PartitionIterator<T>) => Records<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    const keepsPartitioner = flag('preservesPartitioning', preservesPartitioning);
    const lineage = onPartitions([this.lineage], anyFunction('mapPartitions', fn), {
      keepsPartitioner,
    });
    return this.derive('mapPartitions', lineage);
  }

  /**
   * As `mapPartitions`, with the partition's number as the function's first argument.
   * @example
   * lines.mapPartitionsWithIndex((index, records) => (index === 0 ? records.drop(1) : records));
   */
  mapPartitionsWithIndex<U extends Tupled>(
    fn: (index: number, records: PartitionIterator<T>) => Records<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    const method = 'mapPartitionsWithIndex';
    const keepsPartitioner = flag('preservesPartitioning', preservesPartitioning);
    const options = { keepsPartitioner, withIndex: true };
    return this.derive(method, onPartitions([this.lineage], anyFunction(method, fn), options));
  }

  /** Gathers each partition into one array. */
  glom(): RDD<T[]> {
    return this.derive('glom', operate([this.lineage], recipe(glom)));
  }

  /**
   * Makes each record the value of a pair, under the key that the function gives.
   * @example
   * users.keyBy((user) => user.id); // [id, user]
   */
  keyBy<K extends Tupled>(key: (record: T) => K): RDD<[K, T]> {
    return this.derive('keyBy', this.keyed('keyBy', key));
  }

  /** The key of each pair. */
  keys<K, V>(this: RDD<Pair<K, V>>): RDD<K> {
    return this.derive('keys', step('map', this.lineage, keyOf));
  }

  /** The value of each pair. */
  values<K, V>(this: RDD<Pair<K, V>>): RDD<V> {
    return this.derive('values', step('map', this.lineage, valueOf));
  }

  /**
   * Replaces the value of each pair. It keeps the keys, and so the partitioner.
   * @example
   * totals.mapValues(([sum, count]) => sum / count);
   */
  mapValues<K, V, U extends Tupled>(
    this: RDD<Pair<K, V>>,
    fn: (value: V) => Awaitable<U>,
    options?: CallOptions,
  ): RDD<[K, U]> {
    const calls = checkedCalls('mapValues', options);
    const node = isPlain(calls)
      ? step('mapValues', this.lineage, anyFunction('mapValues', fn))
      : this.called(fn, calls, 'value');
    return this.derive('mapValues', node);
  }

  /**
   * Gives a pair for each item that the function makes of a value. It keeps the partitioner.
   * @example
   * tagsByPost.flatMapValues((tags) => tags.split(','));
   */
  flatMapValues<K, V, U extends Tupled>(
    this: RDD<Pair<K, V>>,
    fn: (value: V) => Records<U>,
  ): RDD<[K, U]>;
  flatMapValues(fn: (value: never) => unknown, options?: unknown): RDD<unknown> {
    const method = 'flatMapValues';
    refuseCallOptions(method, options, 'Make the calls in a mapValues before it.');
    return this.derive(method, step(method, this.lineage, anyFunction(method, fn)));
  }

  /**
   * Feeds each partition to a run of a command, a record a line, and gives the lines that it prints.
   * No shell is involved: a string is cut at white space, and a list is passed as it is.
   * @param env Laid over the worker's environment.
   * @param printContext Prints lines before a partition's records.
   * @param printRecord Prints a record, in place of its usual text.
   * @example
   * sc.addFile('scripts/score.sh');
   * lines.pipe(['./score.sh', '--strict'], { LANG: 'C' });
   */
  pipe(
    command: string | readonly string[],
    env: Readonly<Record<string, string>> = {},
    printContext?: (print: PrintLine) => void,
    printRecord?: (record: T, print: PrintLine) => void,
  ): RDD<string> {
    const argv = typeof command === 'string' ? command.match(/[^ \t\n\r\f]+/g) : command;
    const isCommand = Array.isArray(argv) && argv.length > 0 && argv.every(isString);
    demand(isCommand, 'A command', 'a string or a list of strings, and not empty', command);
    const isEnv = typeof env === 'object' && env !== null && Object.values(env).every(isString);
    demand(isEnv, "A command's environment", 'an object of strings', env);
    const operator = recipe(
      pipe<T>,
      { argv: [...argv], env: { ...env } },
      printContext && syncFunction('pipe', printContext),
      printRecord && syncFunction('pipe', printRecord),
    );
    return this.derive('pipe', operate([this.lineage], operator));
  }

  /** @internal Gives one record for each, by the cheapest operator that the options allow. */
  protected mapped(
    fn: (record: T) => unknown,
    calls: CheckedCalls,
    kind: CallKind = 'record',
  ): LogicalNode {
    return callsService(calls)
      ? this.called(fn, calls, kind)
      : mapping(this.lineage, anyFunction(calls.method, fn), calls.concurrency);
  }

  /** @internal */
  protected called(
    fn: (record: never) => unknown,
    calls: CheckedCalls,
    kind: CallKind,
    input: LogicalNode = this.lineage,
  ): LogicalNode {
    const policy = { ...calls, id: this.app.newCallId() };
    return calling(input, anyFunction(calls.method, fn), kind, policy);
  }

  /** @internal */
  protected keyed(method: string, key: (record: T) => unknown): LogicalNode {
    return step('map', this.lineage, recipe(keyedBy<T>, syncFunction(method, key)));
  }
}

function flattened(lists: LogicalNode): LogicalNode {
  return step('flatMap', lists, identity);
}

function isString(value: unknown): value is string {
  return typeof value === 'string';
}
