import { keysEqual } from '../keys/equality.ts';
import { KeyTable } from '../keys/key-table.ts';
import type { Comparator } from '../keys/order.ts';
import { sortedPositions } from '../keys/sort.ts';
import { copier } from '../records/codec.ts';
import { asPair } from '../records/pair.ts';
import { expand, gather, generate, settled, unary, type Operator } from './flow.ts';

/** One pair for each key, in the order in which the keys were first seen. */
export function combineByKey<V, C>(
  create: (value: V) => C,
  merge: (combined: C, value: V) => C,
): Operator {
  return unary(function* (input) {
    const table = new KeyTable();
    const combined: C[] = [];
    yield* input.into((record) => {
      const pair = asPair(record);
      const index = table.add(pair[0]);
      if (index < combined.length) combined[index] = settled(merge(combined[index]!, pair[1] as V));
      else combined.push(settled(create(pair[1] as V)));
    });
    yield* generate(combined.length, (index) => [table.keys[index], combined[index]]);
  });
}

export function aggregateByKey<V, C>(zero: C, merge: (combined: C, value: V) => C): Operator {
  return (inputs, context) => {
    const freshZero = copier(zero, context.classes);
    return combineByKey((value: V) => merge(freshZero(), value), merge)(inputs, context);
  };
}

export function groupByKey(): Operator {
  return combineByKey(
    (value) => [value],
    (group, value) => (group.push(value), group),
  );
}

export function firstByKey(): Operator {
  return combineByKey(
    (value) => value,
    (first) => first,
  );
}

export function sortByKey<K>(ascending: boolean, compare: Comparator<K> | undefined): Operator {
  return unary(function* (input) {
    const pairs = yield* gather(input);
    const keys = pairs.map((pair) => asPair(pair)[0] as K);
    const positions = sortedPositions(keys, ascending, compare);
    yield* generate(pairs.length, (rank) => pairs[positions[rank]!]);
  });
}

export function valuesOfKey(key: unknown): Operator {
  return unary((input) =>
    expand(input, (record, out) => {
      const pair = asPair(record);
      if (keysEqual(pair[0], key)) out.push(pair[1]);
    }),
  );
}
