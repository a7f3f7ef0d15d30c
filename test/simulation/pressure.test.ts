import { expect, test } from 'vitest';
import { indices } from '../../src/base/support/collections.ts';
import { PROGRAMS } from './programs.ts';
import { simulate } from './world.ts';

const countIn = (sc, partitions) => sc.range(0, partitions, 1, partitions).count();

test.each([true, false])(
  'tasks that outlast several drivers run once (submitted: %s)',
  async (isSubmitted) => {
    const setup = { program: PROGRAMS.sums, isSubmitted, taskMs: 200_000 };
    const plain = await simulate(0, () => setup);
    const hurried = await simulate(0, () => ({ ...setup, driverLifeMs: 60_000 }));
    expect(hurried.driverCount).toBeGreaterThanOrEqual(20);
    expect(hurried.result).toEqual(plain.result);
    expect(hurried.attempts).toHaveLength(plain.attempts.length);
    const story = ({ log }) =>
      log.events.flatMap(({ type }) => (/^attempt|^job-[se]/.test(type) ? type : [])).sort();
    expect(story(hurried)).toEqual(story(plain));
  },
);

test('a straggler that answers during a hand-over runs once, though its backup is stopped', async () => {
  // The driver hands over after 5 seconds. The account has no room for the backup, which waits.
  const setup = { program: (sc) => countIn(sc, 2), concurrency: 2, driverLifeMs: 10_000 };
  for (let slowMs = 3500; slowMs <= 5000; slowMs += 100) {
    let first;
    const taskMs = ({ partition }) => (partition === (first ??= partition) ? 50 : slowMs);
    const { result, log } = await simulate(0, () => ({ ...setup, taskMs }));
    const successes = log.events.filter(
      ({ type, status }) => type === 'attempt-ended' && status === 'succeeded',
    );
    expect([result, successes.length], `${slowMs} ms`).toEqual([2, 2]);
  }
});

test('1,000 partitions finish at a concurrency of 10, beside a second job', async () => {
  const program = (sc) => Promise.all([countIn(sc, 1000), countIn(sc, 50)]);
  const world = await simulate(0, () => ({ program, concurrency: 10, taskMs: 1000 }));
  expect(world.result).toEqual([1000, 50]);
  expect(world.attempts).toHaveLength(1050);
  expect(world.longestApiOutageMs).toBeLessThan(15_000);
  // With all eight free slots busy all the time, it would take 131 seconds.
  expect(world.durationMs).toBeLessThan(200_000);
});

test.each(indices(5))(
  '12 actions at once finish at a concurrency of 10 (seed %i)',
  async (seed) => {
    const program = (sc) => Promise.all(indices(12).map(() => countIn(sc, 8)));
    const world = await simulate(seed, () => ({ program, concurrency: 10, taskMs: 1000 }));
    expect(world.result).toEqual(Array(12).fill(8));
    expect(world.attempts).toHaveLength(96);
    expect(world.longestApiOutageMs).toBeLessThan(30_000);
    expect(world.durationMs).toBeLessThan(120_000);
  },
);
