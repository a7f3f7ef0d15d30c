import { RecordSizer, sizeOf } from '../../data/records/record-sizer.ts';
import { enlarged } from '../../base/support/collections.ts';
import { MAX_BATCH_BYTES } from './batch-builder.ts';
import { settled } from './flow.ts';
import { prefetchNumbers } from './prefetch.ts';

export interface Combiner<V, C> {
  readonly create: (value: V) => C;
  readonly merge: (combined: C, value: V) => C;
}

/**
 * Each key's result so far, by the key's number. While all are numbers they stay off the heap, where
 * every new sum would be an object for the collector to trace and move.
 */
export class KeyResults<C> {
  /** The size of the results that the last `fold` created. */
  createdBytes = 0;
  /** The position of the value on which `fold` has thrown. */
  failedAt = 0;
  readonly #sizer = new RecordSizer();
  #count = 0;
  #numbers = new Float64Array(16);
  #others: C[] | undefined;

  get count(): number {
    return this.#count;
  }

  at(key: number): C {
    return this.#others ? this.#others[key]! : (this.#numbers[key] as C);
  }

  push(result: C): void {
    if (this.#count === this.#numbers.length && !this.#others) {
      this.#numbers = enlarged(this.#numbers, this.#count);
    }
    this.#set(this.#count++, result);
  }

  /**
   * Folds the values from `start` up to `end` into their keys' results, and returns where it
   * stopped. That is earlier if new results are large, as each copy of a large zero value is.
   * A key that is new must have the next number.
   */
  fold<V>(
    keys: Int32Array,
    values: readonly V[],
    start: number,
    end: number,
    { create, merge }: Combiner<V, C>,
  ): number {
    if (!this.#others) prefetchNumbers(this.#numbers, keys, end);
    this.createdBytes = 0;
    let i = start;
    try {
      for (; i < end; i++) {
        const key = keys[i]!;
        if (key < this.#count) {
          this.#set(key, merge(this.at(key), values[i]!));
          continue;
        }
        const result = create(values[i]!);
        this.push(result);
        // A result that is the value itself has been measured with its batch.
        if (result !== values[i]) this.createdBytes += this.#sizer.sizeOf(result);
        if (this.createdBytes >= MAX_BATCH_BYTES) return i + 1;
      }
    } catch (error) {
      this.failedAt = i;
      throw error;
    }
    return end;
  }

  heldBytes(ceiling: number): number {
    return this.#others ? sizeOf(this.#others, ceiling) : this.#numbers.byteLength;
  }

  #set(key: number, result: C): void {
    if (this.#others) this.#others[key] = settled(result);
    else if (typeof result === 'number') this.#numbers[key] = result;
    else this.#moveToHeap()[key] = settled(result);
  }

  #moveToHeap(): C[] {
    this.#others = Array.from(this.#numbers.subarray(0, this.#count)) as C[];
    this.#numbers = new Float64Array(0);
    return this.#others;
  }
}
