// Hundreds of tasks that call one service. On the virtual clock, lower bounds on speed hold anywhere.
import { describe, expect, test } from 'vitest';
import { indices } from '../../src/base/support/collections.ts';
import { busiestWindow, rateOf } from '../support/call-rates.ts';
import { callService, withService } from './service.ts';
import { simulate } from './world.ts';

const partitions = (count, sizeOf) => indices(count).map(sizeOf);
const sum = (numbers) => numbers.reduce((total, one) => total + one, 0);
const recordsOf = (sc, sizes) =>
  sc
    .parallelize([...sizes.entries()], sizes.length)
    .flatMap(([partition, size]) => Array.from({ length: size }, (_, i) => `${partition}.${i}`));

/** Sends partitions of these sizes through one step. The result is their count, or the error's message. */
function run({ sizes, method = 'map', options, seed = 0, latencyMs, refuses, ...setup }) {
  const program = (sc) => {
    const records = recordsOf(sc, sizes);
    const called = records[method](callService, options);
    return called.count().catch(({ message }) => message);
  };
  return withService({ latencyMs, refuses }, () =>
    simulate(seed, () => ({ program, taskMs: [100, 400], ...setup })),
  );
}

describe('perSecond is kept, and mostly used', () => {
  test.each([
    ['500 slow tasks', partitions(500, () => 8), { perSecond: 100 }, 200],
    [
      '500 uneven partitions',
      partitions(500, (i) => (i % 100 === 99 ? 400 : i % 3)),
      { perSecond: 100, concurrency: 16 },
    ],
    ['a rate below the number of tasks', partitions(500, () => 1), { perSecond: 5 }],
    ['a rate below one a second', partitions(30, (i) => i % 3), { perSecond: 0.5 }],
    ['a rate at which whole calls hardly fit', partitions(3, () => 20), { perSecond: 1.6 }],
  ])('with %s', async (_, sizes, options, latencyMs = 50) => {
    const { calls, result } = await run({ sizes, options, latencyMs });
    expect([result, calls.length]).toEqual([sum(sizes), sum(sizes)]);
    expect(busiestWindow(calls)).toBeLessThanOrEqual(2.2 * options.perSecond);
    expect(rateOf(calls)).toBeGreaterThan(0.8 * options.perSecond);
    expect(rateOf(calls.slice(-calls.length / 5))).toBeGreaterThan(0.8 * options.perSecond);
  });

  test('while drivers hand over and the service throttles', async () => {
    const sizes = partitions(100, () => 10);
    const refused = new Set();
    const refuses = (record) =>
      record.endsWith('0.0') && !refused.has(record) && refused.add(record) && { retryAfter: 1 };
    const options = { perSecond: 50, concurrency: 4, retries: 1 };
    const { calls, driverCount } = await run({ sizes, options, refuses, driverLifeMs: 15_000 });
    expect(driverCount).toBeGreaterThan(1);
    expect(calls).toHaveLength(1000 + 10);
    expect(busiestWindow(calls)).toBeLessThanOrEqual(110);
    expect(rateOf(calls)).toBeGreaterThan(40);
  });

  // No slot is given out while a driver is dead, so the rate is that of a typical few seconds.
  test('whatever goes wrong', async () => {
    const [sizes, options] = [partitions(500, () => 4), { perSecond: 50, concurrency: 4 }];
    const { calls, result, faults, breaches } = await run({
      sizes,
      options,
      seed: 2,
      faulty: true,
    });
    const rates = indices(10).map((i) => rateOf(calls.slice(200 * i, 200 * (i + 1))));
    expect({ result, breaches }).toEqual({ result: 2000, breaches: [] });
    expect(faults.happened.length).toBeGreaterThan(5);
    expect(busiestWindow(calls)).toBeLessThanOrEqual(110);
    expect(rates.sort((a, b) => a - b)[5]).toBeGreaterThan(40);
  });

  test('by two steps of one task, each with its own rate', async () => {
    const program = (sc) =>
      recordsOf(
        sc,
        partitions(20, () => 60),
      )
        .map(callService, { perSecond: 40, concurrency: 8 })
        .map((record) => `second ${record}`)
        .map(callService, { perSecond: 20, concurrency: 8 })
        .count();
    const { calls } = await withService({}, () => simulate(0, () => ({ program, taskMs: 100 })));
    const second = calls.filter(({ record }) => record.startsWith('second'));
    expect(busiestWindow(second)).toBeLessThanOrEqual(44);
    expect(rateOf(second)).toBeGreaterThan(16);
  });
});

test('tasks are not started just to wait', async () => {
  const options = { perSecond: 20, concurrency: 8 };
  const { attempts, durationMs } = await run({ sizes: partitions(20, () => 100), options });
  expect(sum(attempts.map(({ billedMs }) => billedMs))).toBeLessThan(1.5 * durationMs);
});

describe("Lambda's 15 minutes", () => {
  test('a partition too large for the rate is refused before any call', async () => {
    const { result, calls, attempts } = await run({ sizes: [1000], options: { perSecond: 1 } });
    expect(result).toMatch(/1,000 calls of this partition .* repartition into at least 3 times/);
    expect([calls.length, attempts.length]).toEqual([0, 1]);
  });

  test('calls too slow for their concurrency are given up after a minute or two', async () => {
    const setup = { sizes: [1000], options: { perSecond: 100 }, latencyMs: 2000 };
    const { result, durationMs } = await run(setup);
    expect(result).toMatch(/Raise this step's concurrency/);
    expect(durationMs).toBeLessThan(120_000);
  });

  test('long tasks take turns where sharing the rate would time them out', async () => {
    const setup = { sizes: [130, 130], options: { perSecond: 0.25 }, latencyMs: 3000 };
    const { result, attempts } = await run(setup);
    expect([result, attempts.length]).toEqual([260, 2]);
  });
});

test.each([
  [{ retries: 1 }, undefined, 10],
  [{ perSecond: 100 }, undefined, 10],
  [{ perSecond: 100 }, true, 11],
])('a straggler with %j and speculation %s makes %i calls', async (options, speculation, count) => {
  const latencyMs = (record) => (record === '9.0' ? 60_000 : 50);
  const sizes = partitions(10, () => 1);
  const { calls } = await run({ sizes, options, latencyMs, settings: { speculation } });
  expect(calls).toHaveLength(count);
});

describe('maxRejected', () => {
  const setup = { method: 'mapSettled', refuses: (record) => record.endsWith('.0') && 'No.' };

  test.each([1, 2, 3])('counts a record once, whatever goes wrong (seed %i)', async (seed) => {
    const faulty = {
      ...setup,
      sizes: partitions(40, () => 2),
      seed,
      faulty: true,
      driverLifeMs: 20_000,
      latencyMs: 6000,
    };
    const { result, faults, driverCount } = await run({ ...faulty, options: { maxRejected: 40 } });
    expect(result, faults.happened.join(', ')).toBe(80);
    expect(driverCount).toBeGreaterThan(1);
    expect((await run({ ...faulty, options: { maxRejected: 39 } })).result).toMatch(/than the 39/);
  });

  test('stops tasks that are each within it, soon after they have spent it together', async () => {
    const sizes = partitions(20, () => 300);
    const { result, durationMs } = await run({ ...setup, sizes, options: { maxRejected: 10 } });
    expect(result).toMatch(/than the 10 that maxRejected allows.*reasons: No\./);
    // The tasks would have run for 20 seconds.
    expect(durationMs).toBeLessThan(6000);
  });
});
