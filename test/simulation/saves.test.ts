// Saves that keep old files, under faults. `SEEDS=7 npm run test:simulation` replays one seed.
import { expect, test } from 'vitest';
import { indices } from '../../src/base/support/collections.ts';
import { simulate } from './world.ts';

const [first, last = first] = (process.env.SEEDS ?? '0-19').split('-').map(Number);
const OUT = 's3://files/out';

/** A line for each of these days from each of two tasks, such as `b.1`. */
const linesOf = (sc, save, days) =>
  sc.parallelize(
    [0, 1].flatMap((task) => days.map((day) => ({ day, line: `${save}.${task}` }))),
    2,
  );
const byDay = (options) => ({ partitionBy: ['day'], ...options });

async function appends(sc) {
  await sc.parallelize(['a.0', 'a.1'], 2).saveAsTextFile(OUT);
  await sc.parallelize(['b.0', 'b.1'], 2).saveAsTextFile(OUT, { append: true });
  const failing = sc.parallelize(['lost', null], 2).saveAsTextFile(OUT, { append: true });
  const failure = await failing.catch((error) => error.name);
  await sc.parallelize(['c.0'], 1).saveAsTextFile(OUT, { append: true });
  return failure;
}

async function replacedDays(sc) {
  await linesOf(sc, 'a', [1, 2, 3]).saveAsTextFile(OUT, byDay());
  await linesOf(sc, 'b', [2, 4]).saveAsTextFile(OUT, byDay({ overwrite: 'partitions' }));
  await linesOf(sc, 'c', [2, 3]).saveAsTextFile(OUT, byDay({ append: true }));
  return null;
}

/** Each may find another half published, and complete it. */
async function sideBySide(sc) {
  await linesOf(sc, 'a', [1, 2]).saveAsTextFile(OUT, byDay({ append: true }));
  await Promise.all([
    linesOf(sc, 'b', [1, 3]).saveAsTextFile(OUT, byDay({ append: true })),
    linesOf(sc, 'c', [1, 3]).saveAsTextFile(OUT, byDay({ append: true })),
    linesOf(sc, 'd', [2]).saveAsTextFile(OUT, byDay({ overwrite: 'partitions' })),
  ]);
  return null;
}

/** Such a save has jobs before its own, which read the types of its input and of its folder. */
async function typed(sc) {
  const [input, table] = ['s3://files/input', 's3://files/table'];
  const rows = sc.parallelize(
    [1, 2].map((day) => ({ day, price: day / 2 })),
    2,
  );
  await rows.saveAsParquetFile(input, { schema: { day: 'int32', price: 'decimal(4,2)' } });
  await sc.parquetFile(input).saveAsParquetFile(table, byDay({ append: true }));
  await sc
    .parallelize([{ day: 2, price: 3 }], 1)
    .saveAsParquetFile(table, byDay({ overwrite: 'partitions' }));
  const prices = sc.parquetFile(table, { decimals: 'string' }).map(({ price }) => price);
  await prices
    .coalesce(1)
    .mapPartitions((all) => [[...all].join(' ')])
    .saveAsTextFile(OUT);
  return null;
}

const CASES = [
  { program: typed, result: null, lines: { out: '0.50 3.00' } },
  { program: appends, result: 'TaskError', lines: { out: 'a.0 a.1 b.0 b.1 c.0' } },
  {
    program: replacedDays,
    result: null,
    lines: {
      'out/day=1': 'a.0 a.1',
      'out/day=2': 'b.0 b.1 c.0 c.1',
      'out/day=3': 'a.0 a.1 c.0 c.1',
      'out/day=4': 'b.0 b.1',
    },
  },
  {
    program: sideBySide,
    result: null,
    lines: {
      'out/day=1': 'a.0 a.1 b.0 b.1 c.0 c.1',
      'out/day=2': 'd.0 d.1',
      'out/day=3': 'b.0 b.1 c.0 c.1',
    },
  },
];

function observed({ result, files, attempts, breaches }) {
  // A task that no driver heard from may stage its files after its job has cleared up.
  const isExcused = (key) =>
    attempts.some(
      ({ wasHeard, attemptId }) => !wasHeard && key.includes(`_temporary/${attemptId}`),
    );
  const keys = files.keysIn('out').filter((key) => !isExcused(key));
  const lines = {};
  for (const key of keys.filter((key) => key.includes('/part-'))) {
    (lines[key.slice(0, key.lastIndexOf('/'))] ??= []).push(String(files.get(key)).trim());
  }
  for (const folder in lines) lines[folder] = lines[folder].sort().join(' ');
  return { result, lines, others: keys.filter((key) => !key.includes('/part-')), breaches };
}

test.each(indices(last - first + 1).map((i) => first + i))('seed %i', async (seed) => {
  const { program, result, lines } = CASES[seed % CASES.length];
  const world = await simulate(seed, (dice) => ({
    faulty: true,
    program,
    isSubmitted: dice.next() < 0.6,
    concurrency: dice.pick([10, 1000]),
    driverLifeMs: dice.pick([4000, 10_000, 900_000, 900_000]),
    taskMs: [50, 300],
  }));
  expect(observed(world), world.faults.happened.join(', ')).toEqual({
    result,
    lines,
    others: ['out/_SUCCESS'],
    breaches: [],
  });
});
