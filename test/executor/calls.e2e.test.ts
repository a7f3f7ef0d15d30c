// Steps that call a service on loopback, which counts calls, throttles and fails.
import { TaskContext } from 'flashover';
import { describe, expect, test } from 'vitest';
import { indices } from '../../src/base/support/collections.ts';
import { serve } from '../hosts/lambda/http-server.ts';
import { busiestWindow } from '../support/call-rates.ts';
import { dataFolder, sharedContext } from '../support/context.ts';

const sc = sharedContext();

/** Echoes a record, unless `refusalOf(record, earlierCallsForIt)` gives a status and headers. */
async function service(refusalOf = () => undefined) {
  const calls = [];
  const { endpoint } = await serve(({ body }, response) => {
    const call = JSON.parse(body);
    const earlier = calls.filter(({ record }) => String(record) === String(call.record));
    const [status, headers] = refusalOf(call.record, earlier.length) || [200];
    calls.push(call);
    response.writeHead(status, headers).end(JSON.stringify(call.record));
  });
  // A call carries its own time, since a busy machine may hand the server several at once.
  async function call(record) {
    const body = JSON.stringify({ record, time: Date.now() });
    const response = await fetch(endpoint, { method: 'POST', body });
    if (!response.ok) throw Object.assign(new Error('Refused.'), { response });
    return response.json();
  }
  const called = () => calls.map(({ record }) => record).sort((a, b) => a - b);
  return { call, calls, called };
}

test('perSecond is one limit over tasks, their attempts and their retries', async () => {
  const { call, calls } = await service((n, earlier) => n % 20 === 0 && earlier === 0 && [503]);
  const results = await sc
    .range(0, 120, 1, 4)
    .map(call, { perSecond: 50, concurrency: 8, retries: 1 })
    .map((n) => (n === 29 && TaskContext.get().attemptNumber === 0 ? n.no.field : n))
    .collect();
  expect(results).toEqual(indices(120));
  expect(calls).toHaveLength(120 + 6 + 30);
  expect(busiestWindow(calls)).toBeLessThanOrEqual(110);
});

test('two actions at once share the rate of their step', async () => {
  const { call, calls } = await service();
  const called = sc.range(0, 15, 1, 1).map(call, { perSecond: 10 });
  expect(await Promise.all([called.count(), called.count()])).toEqual([15, 15]);
  expect(busiestWindow(calls)).toBeLessThanOrEqual(22);
});

test('flatMap, mapValues and foreach take the same options', async () => {
  const { call, called } = await service((_, earlier) => earlier === 0 && [500]);
  const options = { perSecond: 1000, concurrency: 2, retries: 1 };
  await sc
    .parallelize([1, 2], 1)
    .flatMap(async (n) => [['key', 10 * (await call(n))]], options)
    .mapValues(async (n) => 10 * (await call(n)), options)
    .foreach(([, n]) => call(n), options);
  expect(called()).toEqual([1, 1, 2, 2, 10, 10, 20, 20, 100, 100, 200, 200]);
});

test('take calls for little more than it needs', async () => {
  const [first, second] = [await service(), await service()];
  const options = { perSecond: 100 };
  const called = sc.range(0, 1e5, 1, 1).map(first.call, options).map(second.call, options);
  expect(await called.take(2)).toEqual([0, 1]);
  expect(first.calls.length + second.calls.length).toBeLessThan(8);
});

describe('retries', () => {
  test('wait for Retry-After, and leave the neighbours alone', async () => {
    const throttled = [429, { 'Retry-After': '1' }];
    const { call, calls, called } = await service((n, earlier) => n === 2 && !earlier && throttled);
    const results = sc.range(0, 5, 1, 1).map(call, { concurrency: 2, retries: 2 });
    expect(await results.collect()).toEqual(indices(5));
    expect(called()).toEqual([0, 1, 2, 2, 3, 4]);
    const [first, second] = calls.filter(({ record }) => record === 2);
    expect(second.time - first.time).toBeGreaterThanOrEqual(1000);
  });

  test('that are used up fail the job, with no further attempt at the task', async () => {
    const { call, called } = await service((n) => n === 2 && [500]);
    const failing = sc.range(0, 5, 1, 1).map(call, { retries: 1 }).count();
    await expect(failing).rejects.toMatchObject({ name: 'TaskError', attempts: 1 });
    expect(called()).toEqual([0, 1, 2, 2]);
  });
});

describe('mapBatches', () => {
  test('keeps order, retries a whole batch, and ends with a short one', async () => {
    const { call, calls } = await service(([first], earlier) => first === 0 && !earlier && [500]);
    const results = sc
      .range(0, 8, 1, 1)
      .mapBatches((batch) => call(batch.splice(0)), { size: 3, concurrency: 3, retries: 1 });
    expect(await results.collect()).toEqual(indices(8));
    expect(calls.map(({ record }) => record.join('')).sort()).toEqual(['012', '012', '345', '67']);
  });

  test('reads only so far ahead of a slow call', async () => {
    const state = { read: 0 };
    const [readMeanwhile] = await sc
      .range(0, 1e6, 1, 1)
      .map(() => state.read++)
      .mapBatches(
        async ([first]) => {
          if (first === 0) await new Promise((resolve) => setTimeout(resolve, 200));
          return [state.read];
        },
        { size: 10, concurrency: 4 },
      )
      .take(1);
    expect(readMeanwhile).toBeGreaterThanOrEqual(40);
    expect(readMeanwhile).toBeLessThan(20_000);
  });

  test('says so if the function returns no iterable', async () => {
    const failing = sc.range(0, 2, 1, 1).mapBatches(() => 5, { size: 2, retries: 100 });
    await expect(failing.count()).rejects.toThrow(/returned 5. It must return an array/);
  });
});

describe('mapSettled', () => {
  test('gives rejects that can be saved, read back and tried again', async () => {
    const { path } = await dataFolder();
    const { call, called } = await service((n, earlier) => n % 3 === 0 && !earlier && [502]);
    const enrich = ({ id }) => call(id);
    const rows = sc.range(0, 6, 1, 2).map((id) => ({ id, name: `#${id}` }));
    const outcomes = rows.mapSettled(enrich, { maxRejected: 2 }).persist();
    const isRejected = ({ status }) => status === 'rejected';
    const reason = { name: 'Error', message: 'Refused.', code: null, status: 502 };
    const rejects = [0, 3].map((id) => ({
      status: 'rejected',
      reason,
      record: { id, name: `#${id}` },
    }));

    for (const format of ['Json', 'Parquet', 'Object']) {
      await outcomes.filter(isRejected)[`saveAs${format}File`](`${path}/${format}`);
      const saved = sc[`${format.toLowerCase()}File`](`${path}/${format}`);
      expect(await saved.collect()).toEqual(rejects);
    }
    const again = sc.parquetFile(`${path}/Parquet`).map(({ record }) => record);
    expect(await again.mapSettled(enrich).collect()).toEqual(
      [0, 3].map((value) => ({ status: 'fulfilled', value })),
    );
    expect(called()).toEqual([0, 0, 1, 2, 3, 3, 4, 5]);
  });

  test("keeps all of a table's row, though the function reads one column", async () => {
    const { path } = await dataFolder();
    await sc.parallelize([{ id: 1, name: 'one' }], 1).saveAsParquetFile(`${path}/rows`);
    const rows = sc.parquetFile(`${path}/rows`);
    const { record } = await rows.mapSettled((row) => Promise.reject(row.id)).first();
    expect(record).toEqual({ id: 1, name: 'one' });
    const names = rows.mapBatches((batch) => batch.map((row) => row.name), { size: 2 });
    expect(await names.collect()).toEqual(['one']);
  });

  test('finds the cause in errors of many kinds', async () => {
    const thrown = [
      () => Object.assign(new Error('Unavailable.'), { code: 14 }),
      () => Object.assign(new AggregateError([new Error('Refused.')]), { code: 'ECONNREFUSED' }),
      () => new TypeError('fetch failed', { cause: { code: 'ENOTFOUND' } }),
      () => new Response(null, { status: 429 }),
      () => 'Just text.',
    ];
    const outcomes = sc.range(0, thrown.length).mapSettled((i) => Promise.reject(thrown[i]()));
    expect(await outcomes.map(({ reason }) => Object.values(reason)).collect()).toEqual([
      ['Error', 'Unavailable.', '14', null],
      ['AggregateError', 'Refused.', 'ECONNREFUSED', null],
      ['TypeError', 'fetch failed', 'ENOTFOUND', null],
      ['Error', 'HTTP 429', null, 429],
      ['Error', 'Just text.', null, null],
    ]);
  });

  const rejectOdd = (n) => (n % 2 ? Promise.reject(new Error('Odd.')) : n);
  const withBudget = (maxRejected) => sc.range(0, 6, 1, 3).mapSettled(rejectOdd, { maxRejected });

  test('counts a reject once, over attempts and actions', async () => {
    const outcomes = withBudget(3).map((outcome) =>
      outcome.record === 1 && TaskContext.get().attemptNumber === 0 ? outcome.no.field : outcome,
    );
    expect([await outcomes.count(), await outcomes.count()]).toEqual([6, 6]);
  });

  test('has one budget for all partitions, even if each has a job of its own', async () => {
    const spent = /More records were rejected than the 2 that maxRejected allows.*reasons: Odd\./;
    await expect(withBudget(2).count()).rejects.toThrow(spent);
    const iterate = async () => {
      for await (const outcome of withBudget(2).toLocalIterator()) void outcome;
    };
    await expect(iterate()).rejects.toThrow(spent);
  });
});

test.each([
  ['map', { perSecond: 0 }, /perSecond must be a number above 0/],
  ['map', { perSecond: '5' }, /perSecond must be/],
  ['flatMap', { perSecond: NaN }, /perSecond must be/],
  ['mapValues', { retries: -1 }, /retries must be/],
  ['map', { retries: 1.5 }, /retries must be/],
  ['map', { maxRejected: 1 }, /maxRejected/],
  ['map', { persecond: 1 }, /persecond/],
  ['filter', { perSecond: 1 }, /does not take perSecond.*Use flatMap/],
  ['flatMapValues', { retries: 1 }, /does not take perSecond.*mapValues/],
  ['mapBatches', undefined, /size must be/],
  ['mapBatches', { size: 0 }, /size must be/],
  ['mapSettled', { maxRejected: -1 }, /maxRejected must be/],
  ['mapSettled', { concurrency: 0 }, /concurrency must be/],
])('%s refuses %j at the call', (method, options, message) => {
  expect(() => sc.range(0, 1)[method]((n) => n, options)).toThrow(message);
});

test('foreachPartition refuses a rate that it would not keep', async () => {
  const visit = sc.range(0, 1).foreachPartition(() => {}, { perSecond: 1 });
  await expect(visit).rejects.toThrow(/does not take perSecond.*Use foreach/);
});
