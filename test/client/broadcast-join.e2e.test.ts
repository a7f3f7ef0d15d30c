import fc from 'fast-check';
import { HashPartitioner } from 'flashover';
import { expect, test } from 'vitest';
import { cloud, ownContext, sharedContext } from '../support/context.ts';

const sc = sharedContext();
const names = () =>
  sc.parallelize(
    [
      [1, 'one'],
      [2, 'two'],
      [1, 'uno'],
    ],
    2,
  );

test('the large side keeps its partitions and order, and each match gives a pair', async () => {
  const large = sc.parallelize(
    [
      [2, 'a'],
      [3, 'b'],
      [1, 'c'],
      [2, 'd'],
    ],
    2,
  );
  const second = [
    [1, ['c', 'one']],
    [1, ['c', 'uno']],
    [2, ['d', 'two']],
  ];
  expect(await large.broadcastJoin(names()).glom().collect()).toEqual([
    [[2, ['a', 'two']]],
    second,
  ]);
  expect(await large.broadcastLeftOuterJoin(names()).glom().collect()).toEqual([
    [
      [2, ['a', 'two']],
      [3, ['b', undefined]],
    ],
    second,
  ]);
});

test.skipIf(cloud)('the answers are those of join, for keys that are equal by value', async () => {
  const keys = [
    0,
    -0,
    1,
    1n,
    '1',
    NaN,
    null,
    undefined,
    true,
    1.5,
    [1, 'a'],
    [1, ['a']],
    { a: 1, b: 2 },
    { b: 2, a: 1 },
    new Date(1),
    Buffer.from('1'),
  ];
  const side = fc.tuple(
    fc.array(fc.nat(keys.length - 1), { maxLength: 40, size: 'max' }),
    fc.integer({ min: 1, max: 3 }),
  );
  const rddOf = ([picks, partitions]) =>
    sc.parallelize(
      picks.map((pick, i) => [keys[pick], i]),
      partitions,
    );
  const matches = async (joined) => (await joined.values().collect()).map(String).sort();
  const property = fc.asyncProperty(side, side, async (...sides) => {
    const [large, small] = sides.map(rddOf);
    expect(await matches(large.broadcastJoin(small))).toEqual(await matches(large.join(small)));
    expect(await matches(large.broadcastLeftOuterJoin(small))).toEqual(
      await matches(large.leftOuterJoin(small)),
    );
  });
  await fc.assert(property, { seed: 17, numRuns: 12 });
});

test('either side may be empty', async () => {
  expect(await names().broadcastJoin(sc.emptyRDD()).collect()).toEqual([]);
  expect(await names().broadcastLeftOuterJoin(sc.emptyRDD()).first()).toEqual([
    1,
    ['one', undefined],
  ]);
  expect(await sc.emptyRDD().broadcastLeftOuterJoin(names()).collect()).toEqual([]);
});

test('the partitioner is kept', async () => {
  const joined = sc
    .range(9)
    .keyBy((n) => n % 3)
    .partitionBy(new HashPartitioner(3))
    .broadcastJoin(names());
  expect(await joined.getPartitioner()).toEqual(new HashPartitioner(3));
  expect(await joined.lookup(2)).toEqual([
    [2, 'two'],
    [5, 'two'],
    [8, 'two'],
  ]);
});

test('the large side is not shuffled, so it may hold what cannot be stored', async () => {
  const large = sc.range(0, 4, 1, 4).map((n) => [n, () => n]);
  const called = large.broadcastJoin(names()).map(([, [fn, name]]) => `${fn()} ${name}`);
  expect(await called.collect()).toEqual(['1 one', '1 uno', '2 two']);
});

test("no task sees another's changes to the small side", async () => {
  const large = sc.range(0, 4, 1, 4).keyBy(() => 'k');
  const seen = large
    .broadcastJoin(sc.parallelize([['k', []]]))
    .map(([, [n, list]]) => list.push(n));
  expect([await seen.collect(), await seen.collect()]).toEqual(Array(2).fill([1, 1, 1, 1]));
});

test('an argument that is no RDD is refused at the call', () => {
  expect(() => names().broadcastJoin(new Map())).toThrow(/broadcastJoin.*RDD/);
});

test.skipIf(cloud).each([1, 16])(
  'a small side of %i partitions that is too large points to join',
  async (partitions) => {
    const tight = ownContext({ taskMemoryMb: 64 });
    const small = tight.range(0, 400, 1, partitions).map((n) => [n, Buffer.alloc(1e5)]);
    await expect(
      tight
        .parallelize([[1, 1]])
        .broadcastJoin(small)
        .count(),
    ).rejects.toMatchObject({
      message: expect.stringMatching(/takes more than .* Use join or leftOuterJoin/),
      attempts: 1,
      record: undefined,
    });
  },
);
