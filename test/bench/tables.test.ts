// What can be tested of the benchmark on tables with no Python: its tables here are made by hand.
import { mkdtempSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkContext } from 'flashover';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parseFlags } from '../../bench/flags.ts';
import { TABLE_PROGRAMS } from '../../bench/flashover/tables/index.ts';
import { timesTable } from '../../bench/harness/comparison.ts';
import { ENGINES, node, ROOT } from '../../bench/harness/engines.ts';
import { runOnce } from '../../bench/harness/trial.ts';
import { compressedBytes, readsOfQ6 } from '../../bench/measures/fetched-bytes.ts';
import { countsInMean } from '../../bench/measures/tables.ts';
import { modelTables } from '../../bench/model/table-tasks.ts';
import { TABLE_JOBS } from '../../bench/table-jobs.ts';

const folder = mkdtempSync(join(tmpdir(), 'flashover-bench-test-'));
const [orders, lineitem] = ['orders', 'lineitem'].map((name) => join(folder, `${name}.parquet`));

const item = (l_orderkey, changes) => ({
  l_orderkey,
  l_quantity: 10,
  l_extendedprice: 1000,
  l_discount: 0.06,
  l_shipmode: 'MAIL',
  l_shipdate: new Date('1994-06-01'),
  l_commitdate: new Date('1994-06-02'),
  l_receiptdate: new Date('1994-06-03'),
  ...changes,
});

beforeAll(async () => {
  const sc = new SparkContext({ master: 'local[1]' });
  const write = async (file, rows) => {
    const parts = `${file}-parts`;
    await sc.parallelize(rows, 1).saveAsParquetFile(parts);
    renameSync(
      join(
        parts,
        readdirSync(parts).find((name) => name.startsWith('part-')),
      ),
      file,
    );
  };
  await write(orders, [
    { o_orderkey: 1, o_orderpriority: '1-URGENT' },
    { o_orderkey: 2, o_orderpriority: '5-LOW' },
  ]);
  await write(lineitem, [
    item(1),
    item(2, { l_quantity: 24 }),
    item(2, { l_shipmode: 'SHIP', l_discount: 0.05 }),
    item(1, { l_shipdate: new Date('1995-01-01') }),
  ]);
  await sc.stop();
});

afterAll(() => rmSync(folder, { recursive: true }));

test('every job has a program and a query', () => {
  const queries = readdirSync(join(ROOT, 'bench/sql')).filter((name) => name.endsWith('.sql'));
  const jobs = Object.keys(TABLE_JOBS).sort();

  expect(queries.map((name) => name.replace('.sql', '')).sort()).toEqual(jobs);
  expect(Object.keys(TABLE_PROGRAMS).sort()).toEqual(jobs);
});

test('jobs on tables run through the harness, and answer with rows', async () => {
  const flashover = await ENGINES.flashover({ cores: 1 });
  const answerOf = async (name, args) =>
    (await runOnce(flashover, { name, args, warmUpArgs: args })).answer;

  expect(await answerOf('q6', [lineitem])).toEqual([[110]]);
  expect(await answerOf('q12', [orders, lineitem])).toEqual([
    ['MAIL', 1, 1],
    ['SHIP', 0, 1],
  ]);
});

test('a job that writes is judged by its own folder, and not by that of its warm-up', async () => {
  const code = `const [, , warmUp, output] = process.argv;
    fs.mkdirSync(JSON.parse(warmUp)[0] + '/early', { recursive: true });
    fs.mkdirSync(output + '/timed', { recursive: true });
    console.log('{ "seconds": 1, "answer": "printed" }');`;
  const engine = { name: 'duckdb', title: 'writer', command: node(['-e', code]) };
  const job = { name: 'orders-rewrite', args: [], warmUpArgs: [], readOutput: readdirSync };

  expect((await runOnce(engine, job)).answer).toEqual(['timed']);
});

test('query 6 is counted as fetching at least the columns that the footer sizes', async () => {
  const [one, two] = [['l_discount'], ['l_discount', 'l_quantity']];
  const needed = await compressedBytes(lineitem, two);

  expect(await compressedBytes(lineitem, one)).toBeLessThan(needed);
  expect(needed).toBeLessThan(statSync(lineitem).size);
  expect((await readsOfQ6(lineitem, 1)).fetched).toBeGreaterThan(needed);
});

test('the model plans a query over 1,000 files, and reads each of them', async () => {
  const { cost } = await modelTables(TABLE_PROGRAMS.q6, [lineitem], 1e6);

  // Two reads compare a file's schema, and its scan makes at least one.
  expect(cost.requests.get).toBeGreaterThanOrEqual(3000);
});

test('the bare count is left out of the mean against Spark SQL only, and a failure voids it', () => {
  const engines = ['flashover', 'spark-sql', 'duckdb'].map((name) => ({ name, title: name }));
  const times = (...seconds) => new Map(seconds.map((s, i) => [engines[i].name, { seconds: s }]));
  const means = (q6) => {
    const results = new Map(Object.entries({ q6, count: times(1, 100, 8) }));
    return timesTable(engines, results, countsInMean).split('\n').at(-1);
  };

  expect(means(times(1, 3, 2))).toMatch(/ 3\.00× \| +4\.00× \|$/);
  expect(means(times(1, 3))).toMatch(/ 3\.00× \| +– \|$/);
});

test.for([
  ['--profile p', ['speed']],
  ['--profile p --jobs q6', ['tables']],
  ['--profile p --jobs q6 --workloads join', ['speed', 'tables']],
  ['--profile p --measures real-text', ['real-text']],
])('%s measures %j', ([flags, measures]) => {
  expect(parseFlags(['node', 'bench', ...flags.split(' ')]).measures).toEqual(measures);
});
