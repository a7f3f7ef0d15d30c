// Lake tables and Avro in the master's own store, and on this machine whatever the master is.
import { expect, test } from 'vitest';
import { dataFolder, sharedContext } from '../../support/context.ts';
import { ANSWERS, bytesOf, copyOf, filesOf, latestRows, revived, sorted } from './lake.ts';

const sc = sharedContext({ maxTaskAttempts: 1, defaultParallelism: 2 });

async function stored(files) {
  const folder = await dataFolder();
  await Promise.all(Object.entries(files).map(([name, bytes]) => folder.write(name, bytes)));
  return folder.path;
}

test.each([
  ['deltaTable', 'spark/delta/vectors'],
  ['parquetFile', 'python/delta/history'],
  ['icebergTable', 'spark/iceberg/equality'],
])('%s reads %s from the store and from a local path', async (method, table) => {
  const both = sc.union(
    [await stored(filesOf(table)), copyOf(table)].map((path) => sc[method](path)),
  );
  expect(sorted(await both.collect())).toEqual(
    sorted([...latestRows(table), ...latestRows(table)]),
  );
});

test("a file that the table's statistics rule out is never fetched", async () => {
  const table = 'python/delta/ranges';
  const needed = Object.entries(filesOf(table)).filter(([name]) => /_delta_log|01-02/.test(name));
  const rows = sc
    .deltaTable(await stored(Object.fromEntries(needed)))
    .filter(({ id }) => id === 15);
  expect(await rows.collect()).toEqual(latestRows(table).filter(({ id }) => id === 15));
});

test('a column that only a later Parquet file has is null in the earlier one', async () => {
  const files = Object.entries(filesOf('python/delta/history')).filter(
    ([name]) => !name.startsWith('_'),
  );
  const rows = await sc.parquetFile(await stored(Object.fromEntries(files))).collect();
  expect(rows).toContainEqual({ id: 1, note: null });
  expect(rows).toContainEqual({ id: 40, note: 'x' });
});

test('an Avro file is shared among tasks', async () => {
  const { path, rows } = ANSWERS.find((answer) => answer.path.endsWith('snappy.avro'));
  const records = sc.avroFile(await stored({ 'a.avro': bytesOf(path) }), 3);
  expect(await records.collect()).toEqual(revived(rows));
});
