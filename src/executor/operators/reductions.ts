import { orderOf, type Comparator } from '../../data/keys/order.ts';
import { copier } from '../../data/records/codec.ts';
import { blame } from './blame.ts';
import { settled, unary, type Operator } from './flow.ts';

/** Runs the steps before it for their effects, and gives nothing. */
export function drain(): Operator {
  return unary((input) => input.into(() => {}));
}

export function count(): Operator {
  return unary(function* (input) {
    let total = 0;
    yield* input.into(() => void total++);
    yield [total];
  });
}

/** Gives one record, or none for an empty partition. */
export function reduce<T>(combine: (a: T, b: T) => T): Operator {
  return unary<T>(function* (input) {
    const result: T[] = [];
    yield* input.into((record) => {
      try {
        result[0] = result.length === 0 ? record : settled(combine(result[0]!, record));
      } catch (error) {
        throw blame(error, record);
      }
    });
    yield result;
  });
}

export function aggregate<T, U>(zero: U, add: (result: U, record: T) => U): Operator {
  return unary<T>(function* (input, { classes }) {
    let result = copier(zero, classes)();
    yield* input.into((record) => {
      try {
        result = settled(add(result, record));
      } catch (error) {
        throw blame(error, record);
      }
    });
    yield [result];
  });
}

/** The first `limit` records in order. Of equal records, the earlier ones win. */
export function takeOrdered<T>(
  limit: number,
  ascending: boolean,
  compare: Comparator<T> | undefined,
): Operator {
  const order = orderOf(compare, ascending);
  return unary<T>(function* (input) {
    let best: T[] = [];
    let isFull = false;
    yield* input.into((record) => {
      if (isFull && order(record, best[limit - 1]!) >= 0) return;
      if (best.push(record) < 2 * limit) return;
      best = firstInOrder(best, limit, order);
      isFull = true;
    });
    yield firstInOrder(best, limit, order);
  });
}

export function firstInOrder<T>(records: readonly T[], limit: number, order: Comparator<T>): T[] {
  // By position, since `sort` puts `undefined` last without asking the comparator.
  const positions = records.map((_, i) => i).sort((a, b) => order(records[a]!, records[b]!));
  return positions.slice(0, limit).map((position) => records[position]!);
}

/** The greater or the lesser of two records, and the earlier of equal ones. */
export function extreme<T>(
  greatest: boolean,
  compare: Comparator<T> | undefined,
): (a: T, b: T) => T {
  const order = orderOf(compare, !greatest);
  return (a, b) => (order(b, a) < 0 ? b : a);
}
