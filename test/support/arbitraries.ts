import fc from 'fast-check';
import { cloud } from './context.ts';

/** Seeded, and with few runs where each takes a round of Lambdas. */
export const check = (arbitraries, predicate, runs = 25) =>
  fc.assert(
    fc.asyncProperty(...arbitraries, async (...args) => void (await predicate(...args))),
    { seed: 20261221, numRuns: cloud ? 1 : runs },
  );

/** Keys that are easily taken for one another, and equal ones that are written differently. */
export const awkwardKey = fc.constantFrom(
  ...[
    1,
    1n,
    '1',
    true,
    'true',
    0,
    '',
    null,
    undefined,
    NaN,
    -1,
    1.5,
    2 ** 40,
    '__proto__',
    '😀',
    '\ud800',
  ],
  ...[[1, 2], '1,2', [[1], 2], [], {}, { a: 1, b: 2 }, { b: 2, a: 1 }, { a: 1 }],
  ...[new Date(1), new Date(2), Uint8Array.of(1, 2)],
);

export const smallNumber = fc.integer({ min: -9, max: 9 });

export const partitionCount = fc.integer({ min: 1, max: 4 });

/** The partitions of an RDD. There may be none, and any may be empty. */
export const partitionsOf = (record) =>
  fc.array(fc.array(record, { maxLength: 7 }), { maxLength: 4 });

export function rddOf(sc, partitions) {
  if (partitions.length === 0) return sc.emptyRDD();
  return sc.parallelize(partitions, partitions.length).flatMap((records) => records);
}
