import { KeyTable } from '../keys/key-table.ts';
import type { Pair } from '../records/pair.ts';
import { MemoryWatch } from '../spill/memory-gauge.ts';
import { byPlace, mergeRuns } from '../spill/merge.ts';
import { Buckets, Run, type SpillContext } from '../spill/run.ts';
import { estimateSize } from '../spill/size-estimate.ts';
import { RecordError } from '../support/errors.ts';
import { show } from '../support/show.ts';
import { generate, settled, type Batch } from './flow.ts';

export interface Combiner<V, C> {
  readonly create: (value: V) => C;
  readonly merge: (combined: C, value: V) => C;
}

type Entry<T> = readonly [place: number, key: unknown, content: T];

/** One key's result may take this share of the memory. Encoding it takes as much again. */
const MAX_SHARE_OF_ONE_KEY = 1 / 4;

/**
 * Folds each key's values in order, and gives the keys in the order first seen. When memory is
 * tight it deals its results so far, and all values still to come, into buckets, and carries on
 * with one bucket at a time. The answer is the same, to the last bit and in the same order.
 */
export class Aggregator<V, C> {
  readonly #context: SpillContext;
  readonly #combiner: Combiner<V, C>;
  readonly #level: number;
  readonly #watch: MemoryWatch;
  #table = new KeyTable();
  #combined: C[] = [];
  /** Where each key was first seen. At the top level that is just its number. */
  #places: number[] | undefined;
  #lastTouched = 0;
  #spilled: { results: Buckets<Entry<C>>; values: Buckets<Entry<V>>; count: number } | undefined;

  constructor(context: SpillContext, combiner: Combiner<V, C>, level = 0) {
    this.#context = context;
    this.#combiner = combiner;
    this.#level = level;
    this.#places = level > 0 ? [] : undefined;
    this.#watch = new MemoryWatch(context.memory, () => this.#heldBytes());
  }

  add(key: unknown, value: V, place?: number): void {
    const spilled = this.#spilled;
    if (spilled) return spilled.values.add(key, [place ?? spilled.count++, key, value]);
    const combined = this.#combined;
    const { create, merge } = this.#combiner;
    const index = (this.#lastTouched = this.#table.add(key));
    if (index < combined.length) {
      combined[index] = settled(merge(combined[index]!, value));
    } else {
      combined.push(settled(create(value)));
      this.#places?.push(place!);
    }
    if (this.#watch.mustSpill()) this.#spill();
  }

  *pairs(): Generator<Batch<Pair<unknown, C>>, void> {
    if (this.#spilled) {
      for (const batch of this.#entries()) yield batch.map(([, key, result]) => [key, result]);
      return;
    }
    const [{ keys }, combined] = [this.#table, this.#combined];
    yield* generate(keys.length, (index) => [keys[index], combined[index]!]);
  }

  #entries(): Iterable<Batch<Entry<C>>, void> {
    if (!this.#spilled) {
      const [{ keys }, combined, places] = [this.#table, this.#combined, this.#places];
      return generate(keys.length, (i) => [places?.[i] ?? i, keys[i], combined[i]!]);
    }
    const { results, values } = this.#spilled;
    results.seal();
    values.seal();
    const finished = results.runs.map((earlier, bucket) => {
      const inner = new Aggregator(this.#context, this.#combiner, this.#level + 1);
      for (const batch of earlier.drain()) for (const entry of batch) inner.#resume(entry);
      for (const batch of values.runs[bucket]!.drain()) {
        for (const [place, key, value] of batch) inner.add(key, value, place);
      }
      return Run.of(this.#context, inner.#entries());
    });
    return mergeRuns<Entry<C>>(this.#context, finished, byPlace);
  }

  #resume(entry: Entry<C>): void {
    const [place, key, result] = entry;
    if (this.#spilled) return this.#spilled.results.add(key, entry);
    this.#lastTouched = this.#table.add(key);
    this.#combined.push(result);
    this.#places!.push(place);
    if (this.#watch.mustSpill()) this.#spill();
  }

  #spill(): void {
    const { limit } = this.#context.memory;
    const { keys } = this.#table;
    if (estimateSize(this.#combined[this.#lastTouched]) > MAX_SHARE_OF_ONE_KEY * limit) {
      throw new RecordError(
        `The values of the key ${show(keys[this.#lastTouched])} do not fit in a task's ` +
          `${Math.round(limit / 2 ** 20)} MB of memory. Combine them as they come, with ` +
          'reduceByKey or aggregateByKey; or split the key; or raise taskMemoryMb.',
      );
    }
    // One key cannot be dealt out any further.
    if (keys.length === 1) return;
    const results = new Buckets<Entry<C>>(this.#context, this.#level);
    for (const batch of this.#entries()) for (const entry of batch) results.add(entry[1], entry);
    results.seal();
    this.#spilled = {
      results,
      values: new Buckets(this.#context, this.#level),
      count: keys.length,
    };
    this.#table = new KeyTable();
    this.#combined = [];
    this.#places = [];
  }

  /** A sample would miss the one large group, but that is the likeliest to have been touched last. */
  #heldBytes(): number {
    const parts = [this.#table.keys, this.#combined, this.#combined[this.#lastTouched]];
    return parts.reduce<number>((total, part) => total + estimateSize(part), 0);
  }
}
