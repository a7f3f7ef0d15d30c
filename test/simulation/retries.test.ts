// Jobs that are cancelled or fail for good, and are retried until they succeed.
// `SEEDS=7 npm run test:simulation` replays one seed.
import { expect, test } from 'vitest';
import { indices } from '../../src/base/support/collections.ts';
import { FATAL_KINDS } from './faults.ts';
import { filesOf, leftoversOf } from './observed.ts';
import { PROGRAMS } from './programs.ts';
import { simulate } from './world.ts';

const [first, last = first] = (process.env.SEEDS ?? '0-35').split('-').map(Number);

/** Every kind of save, none of which may be lost or made twice. */
async function saves(sc) {
  const saved = sc.longAccumulator();
  const linesOf = (...lines) => sc.parallelize(lines, 2).map((line) => (saved.add(1), line));
  await linesOf('old', 'older').saveAsTextFile('s3://files/out');
  await linesOf('a', 'b').saveAsTextFile('s3://files/out', { overwrite: true });
  for (let i = 0; i < 2; i++)
    await linesOf('c', 'd').saveAsTextFile('s3://files/out', { append: true });
  const byDay = { partitionBy: ['day'], overwrite: 'partitions' };
  await linesOf({ day: 1, n: 1 }, { day: 2, n: 2 }).saveAsJsonFile('s3://files/days', byDay);
  await linesOf({ day: 2, n: 3 }).saveAsJsonFile('s3://files/days', byDay);
  return saved.value;
}

const programs = [PROGRAMS.sums, PROGRAMS.joined, saves];

function observed(world) {
  // A save that shares its folder names each file after the attempt that wrote it.
  const files = Object.entries(filesOf(world)).map(([key, text]) => [
    key.replace(/-[\da-f]{16}/, ''),
    text,
  ]);
  return {
    result: world.result,
    files: files.sort(),
    leftovers: leftoversOf(world),
    breaches: world.breaches,
  };
}

const plain = [];
for (const program of programs)
  plain.push(await simulate(0, () => ({ program, isSubmitted: true, taskMs: 100 })));

test('the saves without faults are right', () => {
  const { result, files } = observed(plain[2]);
  expect(result).toBe(11);
  expect(files.map(([, text]) => text).join('')).toBe('{"n":1}\n{"n":3}\na\nb\nc\nd\nc\nd\n');
});

const happened = new Set();

test.each(indices(last - first + 1).map((i) => first + i))('seed %i', async (seed) => {
  const world = await simulate(seed, (dice) => ({
    program: programs[seed % programs.length],
    isSubmitted: true,
    fatal: true,
    faulty: seed % 2 === 1,
    concurrency: dice.pick([10, 1000]),
    driverLifeMs: dice.pick([10_000, 900_000]),
    taskMs: [200, 3000],
  }));
  for (const kind of world.faults.happened) happened.add(kind);
  expect(observed(world), world.faults.happened.join(', ')).toEqual(
    observed(plain[seed % programs.length]),
  );
  if (seed % 2 === 1 || world.deaths > 0) return;
  // With no other fault, a task that any of the jobs saw succeed has not run again.
  const successes = ({ log }) =>
    log.events.filter((event) => event.type === 'attempt-ended' && event.status === 'succeeded');
  if (!world.faults.happened.includes('save is refused'))
    expect(successes(world).length).toBeLessThanOrEqual(
      successes(plain[seed % programs.length]).length,
    );
});

test.runIf(last - first >= 35)('every way to end a job has happened', () => {
  expect(FATAL_KINDS.filter((kind) => !happened.has(kind))).toEqual([]);
});
