import { KeyTable } from '../../data/keys/key-table.ts';
import type { Pair } from '../../data/records/pair.ts';
import { SpillTrigger } from '../spill/spill-trigger.ts';
import { byOrdinal, mergeRuns } from '../spill/merge.ts';
import { Buckets, Run, type SpillContext } from '../spill/run.ts';
import { RecordSizer, sizeOf } from '../../data/records/record-sizer.ts';
import { RecordError } from '../../base/support/errors.ts';
import { show } from '../../base/support/show.ts';
import { MAX_BATCH_BYTES, MAX_BATCH_LENGTH } from './batch-builder.ts';
import { blame } from './blame.ts';
import type { Batch } from './flow.ts';
import { KeyResults, type Combiner } from './key-results.ts';
import { withKeys } from './pair-batches.ts';

type Entry<T> = readonly [ordinal: number, key: unknown, content: T];

/** One key's result may take this share of the memory. Encoding it takes as much again. */
const MAX_SHARE_OF_ONE_KEY = 1 / 4;
/** The table copies its keys to give them out, so where they may be large it gives only a few. */
const LARGE_INPUT = { fromBatchBytes: MAX_BATCH_BYTES / 4, outputLength: 8 };

/**
 * Folds each key's values in order, and gives the keys in the order first seen. When memory is
 * tight it hashes its results so far, and all values still to come, into buckets, and carries on
 * with one bucket at a time. The answer is the same, to the last bit and in the same order.
 */
export class Aggregator<V, C> {
  readonly #context: SpillContext;
  readonly #combiner: Combiner<V, C>;
  readonly #level: number;
  readonly #trigger: SpillTrigger;
  #table = new KeyTable();
  #combined = new KeyResults<C>();
  /** Where each key was first seen. At the top level that is just its number. */
  #ordinals: number[] | undefined;
  #lastTouched = 0;
  #outputLength = MAX_BATCH_LENGTH;
  #spilled: { results: Buckets<Entry<C>>; values: Buckets<Entry<V>>; count: number } | undefined;

  constructor(context: SpillContext, combiner: Combiner<V, C>, level = 0) {
    this.#context = context;
    this.#combiner = combiner;
    this.#level = level;
    this.#ordinals = level > 0 ? [] : undefined;
    this.#trigger = new SpillTrigger(context.memory, (ceiling) => this.#heldBytes(ceiling));
  }

  /** `bytes` is the size of the keys and values. `ordinals` is for the values of a bucket. */
  addAll(
    keys: readonly unknown[],
    values: readonly V[],
    count: number,
    bytes: number,
    ordinals?: readonly number[],
  ): void {
    let next = 0;
    if (!this.#spilled) {
      this.#noteBatchOf(bytes);
      const numbers = this.#table.addAll(keys, count);
      while (next < count && !this.#spilled) {
        const [start, combined] = [next, this.#combined];
        try {
          next = combined.fold(numbers, values, start, count, this.#combiner);
        } catch (error) {
          throw blame(error, [keys[combined.failedAt], values[combined.failedAt]]);
        }
        for (let i = start; ordinals && i < next; i++)
          this.#ordinals![numbers[i]!] ??= ordinals[i]!;
        this.#lastTouched = numbers[next - 1]!;
        if (this.#trigger.mustSpill(next - start, bytes + combined.createdBytes)) this.#spill();
      }
    }
    for (const spilled = this.#spilled; spilled && next < count; next++) {
      const key = keys[next];
      spilled.values.add(key, [ordinals?.[next] ?? spilled.count++, key, values[next]!]);
    }
  }

  *pairs(): Generator<Batch<Pair<unknown, C>>, void> {
    if (!this.#spilled) return yield* this.#held((key, result) => [key, result]);
    for (const batch of this.#entries()) yield batch.map(([, key, result]) => [key, result]);
  }

  *#held<T>(make: (key: unknown, result: C, number: number) => T): Generator<Batch<T>, void> {
    const [table, combined] = [this.#table, this.#combined];
    // In the middle of a batch, the table already has keys that have no result yet.
    const [count, length] = [combined.count, this.#outputLength];
    for (let first = 0; first < count; first += length) {
      const keys = table.keysFrom(first, Math.min(first + length, count));
      yield keys.map((key, i) => make(key, combined.at(first + i), first + i));
    }
  }

  #entries(): Iterable<Batch<Entry<C>>, void> {
    const ordinals = this.#ordinals;
    if (!this.#spilled) return this.#held((key, result, i) => [ordinals?.[i] ?? i, key, result]);
    const { results, values } = this.#spilled;
    results.seal();
    values.seal();
    const finished = results.runs.map((earlier, bucket) => {
      const inner = new Aggregator(this.#context, this.#combiner, this.#level + 1);
      const sizer = new RecordSizer();
      for (const batch of earlier.drain()) inner.#resume(batch, sizer.sizeOf(batch));
      for (const frame of values.runs[bucket]!.drain()) {
        for (const [batch, keys] of withKeys(frame, (entry) => entry[1])) {
          const ordinals = batch.map((entry) => entry[0]);
          inner.addAll(
            keys,
            batch.map((entry) => entry[2]),
            batch.length,
            sizer.sizeOf(batch),
            ordinals,
          );
        }
      }
      return Run.of(this.#context, inner.#entries());
    });
    return mergeRuns<Entry<C>>(this.#context, finished, byOrdinal);
  }

  /** Takes over results that an aggregator of the level above has spilled. */
  #resume(entries: readonly Entry<C>[], bytes: number): void {
    if (this.#spilled) {
      for (const entry of entries) this.#spilled.results.add(entry[1], entry);
      return;
    }
    this.#noteBatchOf(bytes);
    for (const [ordinal, key, result] of entries) {
      this.#lastTouched = this.#table.add(key);
      this.#combined.push(result);
      this.#ordinals!.push(ordinal);
    }
    if (this.#trigger.mustSpill(entries.length, bytes)) this.#spill();
  }

  #noteBatchOf(bytes: number): void {
    if (bytes >= LARGE_INPUT.fromBatchBytes) this.#outputLength = LARGE_INPUT.outputLength;
  }

  #spill(): void {
    const { limit } = this.#context.memory;
    const table = this.#table;
    const maxBytes = MAX_SHARE_OF_ONE_KEY * limit;
    // If one group has outgrown the memory, it is the likeliest to have been touched last.
    if (sizeOf(this.#combined.at(this.#lastTouched), maxBytes) >= maxBytes) {
      throw new RecordError(
        `The values of the key ${show(table.keyAt(this.#lastTouched))} do not fit in a task's ` +
          `${Math.round(limit / 2 ** 20)} MB of memory. Combine them as they come, with ` +
          'reduceByKey or aggregateByKey; or split the key; or raise taskMemoryMb.',
      );
    }
    // Buckets cannot split a single key, so spilling would not help.
    if (this.#combined.count === 1) return;
    const results = new Buckets<Entry<C>>(this.#context, this.#level);
    for (const batch of this.#entries()) for (const entry of batch) results.add(entry[1], entry);
    results.seal();
    this.#spilled = {
      results,
      values: new Buckets(this.#context, this.#level),
      count: this.#combined.count,
    };
    this.#table = new KeyTable();
    this.#combined = new KeyResults();
    this.#ordinals = [];
  }

  #heldBytes(ceiling: number): number {
    const table = this.#table;
    return table.byteLength + sizeOf(table.heldKeys, ceiling) + this.#combined.heldBytes(ceiling);
  }
}
