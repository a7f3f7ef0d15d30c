import { inspect } from 'node:util';

/** From `first` to `last`, both included. */
export const upTo = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

export const plus = (a, b) => a + b;

/** Equal for values that are equal as keys. */
export const textOf = (value) =>
  inspect(value, {
    depth: Infinity,
    sorted: true,
    maxArrayLength: null,
    breakLength: Infinity,
    compact: true,
  });

/** Puts records in some fixed order, for results whose order is not defined. */
export const anyOrder = (records) =>
  [...records].sort((a, b) => Number(textOf(a) > textOf(b)) - Number(textOf(a) < textOf(b)));

export const shufflesIn = async (rdd) =>
  (await rdd.toDebugString()).match(/shuffle into/g)?.length ?? 0;
