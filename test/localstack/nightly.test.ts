import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import { expect, test } from 'vitest';
import { filesOf, latestRows } from '../executor/formats/lake.ts';
import { command, node, project } from '../support/command.ts';
import { folderWith } from '../support/files.ts';
import { cloud, dataStore, s3 } from './cloud.ts';

const { DuckDBInstance } = createRequire(new URL('native/', import.meta.url))('@duckdb/node-api');
const TABLE = 'python/delta/ranges';
const JOB = `export default function (sc, [folder, from, to, run]) {
  const [first, last] = [new Date(from), new Date(to)];
  return sc.deltaTable(folder + '/table')
    .filter(({ day }) => day >= first && day <= last)
    .map(({ id, money, day }) => ({ id, money, day, run }))
    .saveAsParquetFile(folder + '/out', { partitionBy: ['day'], overwrite: 'partitions' });
}`;

/** DuckDB would have to download an extension to read S3, so it reads a copy. */
async function copyOf(Prefix) {
  const { Contents } = await s3.send(
    new ListObjectsV2Command({ Bucket: cloud.dataBucket, Prefix }),
  );
  const files = Contents.map(async ({ Key }) => [
    Key.slice(Prefix.length),
    await dataStore.get(Key),
  ]);
  return folderWith(Object.fromEntries(await Promise.all(files)));
}

test('a nightly job reads a Delta table and replaces one day of its output, which DuckDB queries', async () => {
  const folder = randomUUID();
  for (const [name, bytes] of Object.entries(filesOf(TABLE))) {
    await dataStore.put(`${folder}/table/${name}`, bytes);
  }
  const rows = latestRows(TABLE).map((row) => ({
    ...row,
    day: row.day.toISOString().slice(0, 10),
  }));
  const days = [...new Set(rows.map(({ day }) => day))].sort();
  const cwd = project({ 'job.ts': JOB });
  for (const args of [
    [days[0], days.at(-1), 'backfill'],
    [days[1], days[1], 'nightly'],
  ]) {
    const submit = [command, 'submit', 'job.ts', `s3://${cloud.dataBucket}/${folder}`, ...args];
    const env = { FLASHOVER_MASTER: cloud.master };
    expect(await node(submit, { cwd, env })).toMatchObject({ code: 0 });
  }

  const duckdb = await (await DuckDBInstance.create()).connect();
  const answer = await duckdb.runAndReadAll(
    `SELECT id::INT AS id, day::VARCHAR AS day, money::DOUBLE AS money, typeof(money) AS type, run
     FROM '${await copyOf(`${folder}/out/`)}/**/*.parquet' ORDER BY id`,
  );
  expect(answer.getRowObjects()).toEqual(
    rows
      .toSorted((a, b) => a.id - b.id)
      .map(({ id, day, money }) => ({
        id,
        day,
        money,
        type: 'DECIMAL(9,2)',
        run: day === days[1] ? 'nightly' : 'backfill',
      })),
  );
});
