// What a program can learn of its jobs: their events and their cost.
import { CostLimitError, SparkContext, TaskContext } from 'flashover';
import { describe, expect, test } from 'vitest';
import { cloud, dataFolder, ownContext } from '../support/context.ts';

function listenTo(sc) {
  const all = [];
  sc.addSparkListener((event) => all.push(event));
  const of = (type) => all.filter((event) => event.type === type);
  const total = (counter) =>
    of('attempt-ended').reduce((sum, { metrics }) => sum + metrics[counter], 0);
  return { all, of, total };
}

const spin = () => {
  for (;;);
};

test('a job tells of its stages, its attempts and the bytes that they moved', async () => {
  const sc = ownContext();
  const folder = await dataFolder();
  await folder.write('in/a', 'a\nb\n');
  await folder.write('in/b', 'b\nc\n');
  const { all, of, total } = listenTo(sc);
  await sc
    .textFile(`${folder.path}/in`, 1)
    .map((word) => [word, 1])
    .reduceByKey((a, b) => a + b, 3)
    .map(([word, count]) => `${word}=${count}`)
    .saveAsTextFile(`${folder.path}/out`);

  expect(JSON.parse(JSON.stringify(all))).toStrictEqual(all);
  expect([all[0].type, all.at(-1).type]).toEqual(['job-started', 'job-ended']);
  const [result, map] = of('stage-started');
  expect(map).toMatchObject({ output: 'shuffle', taskCount: 2, parents: [] });
  expect(result).toMatchObject({ output: 'result', taskCount: 3, parents: [map.stageId] });
  expect(of('stage-ended').map(({ stageId }) => stageId)).toEqual([map.stageId, result.stageId]);
  expect(of('attempt-started')).toHaveLength(5);
  expect(of('attempt-ended').map(({ status }) => status)).toEqual(Array(5).fill('succeeded'));
  expect([total('inputBytes'), total('outputBytes')]).toEqual([8, 12]);
  expect(total('shuffleWriteBytes')).toBeGreaterThan(0);
  expect(total('shuffleReadBytes')).toBe(total('shuffleWriteBytes'));
});

test('a retry is an attempt of its own, and a new worker a cold start', async () => {
  const sc = ownContext({ maxConcurrency: 1 });
  const { of } = listenTo(sc);
  const flaky = () => {
    if (TaskContext.get().attemptNumber === 0) throw new Error('Not yet.');
  };
  await sc.parallelize([1], 1).foreach(flaky);
  expect(of('attempt-ended')).toMatchObject([
    { attemptNumber: 0, status: 'threw', error: 'Not yet.' },
    { attemptNumber: 1, status: 'succeeded' },
  ]);
  // On Lambda, the worker may be warm from another program.
  if (sc.isLocal) {
    expect(of('attempt-ended').map(({ metrics }) => metrics.coldStart)).toEqual([true, false]);
  }
});

test('persisted partitions are misses once, and hits from then on', async () => {
  const sc = ownContext();
  const { total } = listenTo(sc);
  const cached = sc.range(0, 10, 1, 2).cache();
  await cached.count();
  expect([total('cacheMisses'), total('cacheHits')]).toEqual([2, 0]);
  await cached.count();
  expect([total('cacheMisses'), total('cacheHits')]).toEqual([2, 2]);
});

test("a context's cost is the sum of its jobs', failed ones too, at list price", async () => {
  const sc = ownContext({ maxTaskAttempts: 1 });
  const { of } = listenTo(sc);
  await sc.range(0, 10, 1, 2).repartition(2).count();
  await expect(sc.range(0, 1, 1, 1).foreach(() => process.exit(1))).rejects.toThrow('exited');

  const [first, second] = of('job-ended');
  // One invoke for each task, one for the driver and, on AWS, one for the call that started the job.
  const ofApi = cloud ? 1 : 0;
  expect(first).toMatchObject({ status: 'succeeded', cost: { invokes: 5 + ofApi } });
  expect(second).toMatchObject({ status: 'failed', cost: { invokes: 2 + ofApi } });
  const { gbSeconds, invokes, requests, apiRequests = 0, usd } = sc.cost;
  expect(invokes).toBe(7 + apiRequests);
  expect(requests.put).toBeGreaterThanOrEqual(2);
  const taskSeconds = of('attempt-ended').reduce((sum, one) => sum + one.durationMs / 1000, 0);
  expect(gbSeconds).toBeGreaterThan((1769 / 1024) * taskSeconds);
  const forRequests =
    3.5e-6 * apiRequests + 4e-7 * requests.get + 5e-6 * (requests.put + requests.list);
  expect(usd).toBeCloseTo(0.0000133334 * gbSeconds + 2e-7 * invokes + forRequests, 12);
});

describe('maxCostUsd', () => {
  test('ends an endless task, and refuses every later action', async () => {
    const sc = ownContext({ maxCostUsd: 0.00005 });
    await expect(sc.parallelize([1], 1).foreach(spin)).rejects.toThrow(CostLimitError);
    await expect(sc.parallelize([1], 1).count()).rejects.toThrow('its maxCostUsd of $0.00005');
  });

  test('ends an endless run of cheap actions', async () => {
    const sc = ownContext({ maxCostUsd: 0.00002 });
    const forever = async () => {
      for (;;) await sc.parallelize([1], 1).count();
    };
    await expect(forever()).rejects.toThrow(CostLimitError);
    expect(sc.cost.usd).toBeGreaterThanOrEqual(0.00002);
  });

  test('is shared by actions that run side by side', async () => {
    const sc = ownContext({ maxCostUsd: 0.0004 });
    const { of } = listenTo(sc);
    const endless = () =>
      sc
        .parallelize([1], 1)
        .foreach(spin)
        .catch((error) => error.name);
    const names = await Promise.all(Array.from({ length: 4 }, endless));
    expect(names).toEqual(Array(4).fill('CostLimitError'));
    expect(Math.max(...of('job-cost').map(({ cost }) => cost.usd))).toBeLessThan(0.0004);
  });

  test.each([0, -1, NaN, '5'])('cannot be %j', (maxCostUsd) => {
    expect(() => new SparkContext({ maxCostUsd })).toThrow('maxCostUsd must be a number above 0');
  });
});
