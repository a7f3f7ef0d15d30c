import { orderOf, type Comparator } from '../../data/keys/order.ts';
import { asPair, type Pair } from '../../data/records/pair.ts';
import { blame } from './blame.ts';
import {
  inBatches,
  settled,
  unary,
  wait,
  Suspension,
  type Batch,
  type Input,
  type Operator,
} from './flow.ts';

export function identity<T>(record: T): T {
  return record;
}

/** A reducer that drops each later value. */
export function keepFirst<T>(first: T): T {
  return first;
}

export function keyOf(record: unknown): unknown {
  return asPair(record)[0];
}

export function valueOf(record: unknown): unknown {
  return asPair(record)[1];
}

export function keyedBy<T>(key: (record: T) => unknown): (record: T) => Pair {
  return (record) => [settled(key(record)), record];
}

export function pairedWith(value: unknown): (record: unknown) => Pair {
  return (record) => [record, value];
}

export function keyInRange<K>(
  lower: K,
  upper: K,
  compare: Comparator<K> | undefined,
): (record: unknown) => boolean {
  const order = orderOf(compare);
  return (record) => {
    const key = keyOf(record) as K;
    return order(key, lower) >= 0 && order(key, upper) <= 0;
  };
}

/** A failure is blamed on its record only when its turn comes, since another may be raised first. */
interface Call {
  readonly result: Promise<unknown>;
  readonly record: unknown;
  readonly batch: Batch;
}

function* resultOf({ result, record, batch }: Call): Generator<Suspension, unknown> {
  try {
    return yield* wait(result);
  } catch (error) {
    throw blame(error, record, batch);
  }
}

/** Keeps up to `concurrency` calls under way, and gives their results in order. */
export function mapConcurrent<T>(fn: (record: T) => unknown, concurrency: number): Operator {
  function* results(input: Input<T>): Generator<unknown> {
    const running: Call[] = [];
    for (const batch of input.batches()) {
      if (batch instanceof Suspension) {
        yield batch;
        continue;
      }
      for (const record of batch) {
        let result: Promise<unknown>;
        try {
          result = Promise.resolve(fn(record));
        } catch (error) {
          throw blame(error, record, batch);
        }
        // Its failure is raised when its turn comes.
        result.catch(() => {});
        if (running.push({ result, record, batch }) === concurrency)
          yield yield* resultOf(running.shift()!);
      }
    }
    for (const call of running) yield yield* resultOf(call);
  }
  return Object.assign(
    unary<T>((input) => inBatches(results(input))),
    { mayWait: true },
  );
}
