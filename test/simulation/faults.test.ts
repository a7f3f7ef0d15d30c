// `SEEDS=7 npm run test:simulation` replays one seed.
import { expect, test } from 'vitest';
import { indices } from '../../src/base/support/collections.ts';
import { FAULT_KINDS } from './faults.ts';
import { filesOf, leftoversOf } from './observed.ts';
import { PROGRAMS } from './programs.ts';
import { simulate } from './world.ts';

const [first, last = first] = (process.env.SEEDS ?? '0-199').split('-').map(Number);
const programs = Object.values(PROGRAMS);

const faulty = (seed) =>
  simulate(seed, (dice) => ({
    faulty: true,
    program: programs[seed % programs.length],
    isSubmitted: dice.next() < 0.6,
    concurrency: dice.pick([4, 10, 1000]),
    driverLifeMs: dice.pick([4000, 10_000, 900_000, 900_000]),
    taskMs: dice.pick([
      [50, 300],
      [200, 3000],
    ]),
  }));

/** All that must be the same whatever goes wrong. */
function observed(world) {
  const { result, log, breaches } = world;
  const jobsThat = (type) => log.events.filter((event) => event.type === type).length;
  return {
    result,
    files: filesOf(world),
    leftovers: leftoversOf(world),
    printed: log.stdout,
    printedTwiceByTasks: log.stderr.length - new Set(log.stderr).size,
    jobsStarted: jobsThat('job-started'),
    jobsEnded: jobsThat('job-ended'),
    breaches,
  };
}

const expected = [];
for (const program of programs) {
  expected.push(observed(await simulate(0, () => ({ program, taskMs: 100 }))));
}

test('the runs without faults, which the others must match, are right', () => {
  const [sums, joined, saves] = expected;
  expect(sums.result).toMatchObject({ count: 30, mapped: 30, reduced: 8 });
  expect(Object.fromEntries(sums.result.collected)).toEqual({ 0: 112, 1: 120, 2: 98, 3: 105 });
  expect(joined.result.rows).toHaveLength(16);
  expect(joined.result.seen).toBe(3010);
  expect(saves.printed).toEqual(['TaskError']);
  expect(saves.files).toEqual({
    'twice/_SUCCESS': '',
    'twice/part-00000': 'new\n',
    'twice/part-00001': 'newer\n',
  });
  expect(expected.flatMap(({ leftovers, breaches }) => [...leftovers, ...breaches])).toEqual([]);
});

const happened = new Set();

test.each(indices(last - first + 1).map((i) => first + i))('seed %i', async (seed) => {
  const world = await faulty(seed);
  for (const kind of world.faults.happened) happened.add(kind);
  expect(observed(world), world.faults.happened.join(', ')).toEqual(
    expected[seed % programs.length],
  );
});

test.runIf(last - first >= 199)('every kind of fault has happened', () => {
  expect([...happened].sort()).toEqual(FAULT_KINDS.toSorted());
});

test('a seed replays exactly', async () => {
  const [one, other] = [await faulty(first), await faulty(first)];
  expect(one.log).toEqual(other.log);
});
