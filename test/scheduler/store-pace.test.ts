import { expect, test } from 'vitest';
import { contextOver } from '../../bench/model/context.ts';
import { Storage } from '../../src/base/store/storage.ts';
import { encodeRecords } from '../../src/data/records/codec.ts';
import { inlinePayload } from '../../src/base/store/payload.ts';
import { NO_REQUESTS } from '../../src/protocol/metrics/cost.ts';
import { sumOfCounters } from '../../src/protocol/metrics/counters.ts';
import { Bucket, remote } from '../simulation/bucket.ts';
import { Dice, onVirtualClock, sleep } from '../simulation/clock.ts';

/** Runs two jobs side by side, whose 200 tasks each write 100 objects. Gives the seconds taken. */
function secondsWith({ slowDowns = 0, billed = undefined, maxCostUsd = undefined } = {}) {
  const store = remote(new Bucket(), async (_name, _key, act) => act());
  const invoker = {
    capacity: 20,
    minBackupDelayMs: Infinity,
    network: { readsPerSecond: 5000, writesPerSecond: 3000 },
    async invoke() {
      await sleep(100);
      const requests = { ...NO_REQUESTS, put: 100 };
      const metrics = { ...sumOfCounters([]), durationMs: 100, requests, slowDowns };
      const result = inlinePayload(encodeRecords([1], undefined));
      return { status: 'succeeded', cached: [], result, metrics, billed };
    },
  };
  return onVirtualClock(new Dice(0), async () => {
    const sc = contextOver(store, new Storage(store, {}), invoker, { maxCostUsd });
    const start = Date.now();
    await Promise.all([0, 1].map(() => sc.range(0, 100, 1, 100).count()));
    return (Date.now() - start) / 1000;
  });
}

test('tasks start at once until S3 throttles one, and then the jobs share a lower rate', async () => {
  expect(await secondsWith()).toBeLessThan(1);
  // After the first wave, 16,000 writes are left, at no more than 1,500 a second.
  expect(await secondsWith({ slowDowns: 1 })).toBeGreaterThan(9);
});

test('transfer counts towards maxCostUsd', async () => {
  const billed = { transfer: { crossRegionBytes: 2 ** 30, natBytes: 0 } };
  await expect(secondsWith({ billed, maxCostUsd: 1 })).rejects.toThrow('maxCostUsd');
  await expect(secondsWith({ maxCostUsd: 1 })).resolves.toBeLessThan(1);
});
