import { KEY_BATCH } from '../keys/key-table.ts';
import { asPair } from '../records/pair.ts';
import type { Input, Wait } from './flow.ts';

/** Takes the first `count` keys and values. */
export type TakePairs<V = unknown> = (keys: unknown[], values: V[], count: number) => void;

const BLANKS: readonly unknown[] = Array.from({ length: KEY_BATCH });

/** Hands an input's pairs over as keys and values, as many at a time as a key table takes. */
export function* inPairBatches<V>(input: Input, take: TakePairs<V>): Generator<Wait, void> {
  let keys = BLANKS.slice();
  let values = BLANKS.slice() as V[];
  let count = 0;
  yield* input.into((record) => {
    const pair = asPair(record);
    keys[count] = pair[0];
    values[count] = pair[1] as V;
    if (++count < KEY_BATCH) return;
    take(keys, values, KEY_BATCH);
    // Storing into an array that has grown old would make the collector note each store.
    keys = BLANKS.slice();
    values = BLANKS.slice() as V[];
    count = 0;
  });
  take(keys, values, count);
}

/** Cuts records into batches for a key table, and gives each with its records' keys. */
export function* withKeys<T>(
  records: readonly T[],
  keyOf: (record: T) => unknown,
): Generator<[records: readonly T[], keys: unknown[]]> {
  for (let start = 0; start < records.length; start += KEY_BATCH) {
    const batch = records.slice(start, start + KEY_BATCH);
    yield [batch, batch.map(keyOf)];
  }
}
