// The warning for a step that is about to call a service twice for the same records.
import { expect, onTestFinished, test, vi } from 'vitest';
import { ownContext } from '../support/context.ts';

const [isEven, isOdd, itself] = [(n) => n % 2 === 0, (n) => n % 2 === 1, (n) => n];
const twice = async (rdd) => [await rdd.count(), await rdd.count()];

/** Runs a program over a step of eight records, and gives the step's calls and the warnings. */
async function observe(program, method = 'map', options = { retries: 1 }) {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const sc = ownContext();
  const calls = sc.longAccumulator();
  await program(
    sc.range(0, 8, 1, 2)[method]((n) => (calls.add(1), n), options),
    sc,
  );
  return { calls: calls.value, warnings: warn.mock.calls.map(([message]) => message) };
}

test.each([
  ['two actions', twice],
  ['two actions at once', (rdd) => Promise.all([rdd.count(), rdd.sum()])],
  ['two branches', (rdd) => rdd.filter(isEven).union(rdd.filter(isOdd)).count()],
  ['two shuffles', (rdd) => rdd.keyBy(itself).join(rdd.keyBy(isEven)).count()],
  ['sortBy', (rdd) => rdd.sortBy(itself).collect()],
  ['takeSample', (rdd) => rdd.takeSample(false, 2, 1)],
  ['zipWithIndex', (rdd) => rdd.zipWithIndex().collect()],
  ['cartesian', (rdd, sc) => rdd.cartesian(sc.range(0, 2, 1, 2)).count()],
])('%s get one warning, which persist() ends', async (_, program) => {
  const plain = await observe(program);
  expect(plain.calls).toBeGreaterThan(8);
  expect(plain.warnings).toEqual([expect.stringMatching(/^A map step .* persist\(\)/)]);
  vi.restoreAllMocks();
  expect((await observe((rdd, sc) => program(rdd.persist(), sc))).warnings).toEqual([]);
});

test('mapSettled gets it with no option, and a plain map never does', async () => {
  expect((await observe(twice, 'mapSettled', {})).warnings).toEqual([
    expect.stringContaining('after the mapSettled'),
  ]);
  vi.restoreAllMocks();
  expect(await observe(twice, 'map', { concurrency: 2 })).toEqual({ calls: 16, warnings: [] });
});

test.each([
  ['a look before the action', async (rdd) => [await rdd.take(7), await rdd.count()]],
  ['two actions after a shuffle', (rdd) => twice(rdd.repartition(2))],
  ['a checkpoint', (rdd) => (rdd.localCheckpoint(), twice(rdd))],
  ['a job for each partition', (rdd) => drained(rdd.toLocalIterator())],
  [
    'the small side of a join',
    (rdd, sc) => sc.range(0, 8, 1, 4).keyBy(itself).broadcastJoin(rdd.keyBy(itself)).count(),
  ],
])('%s is no cause for one', async (_, program) => {
  expect((await observe(program)).warnings).toEqual([]);
});

async function drained(records) {
  const all = [];
  for await (const record of records) all.push(record);
  return all;
}
