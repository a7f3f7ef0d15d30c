// Each kind of function, record and reader for which a TaskError names the record.
import { inspect } from 'node:util';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { runningJobs } from '../../src/tools/cli/flags.ts';
import { ANSWERS, bytesOf, copyOf } from '../executor/formats/lake.ts';
import { command, node, project } from '../support/command.ts';
import { ownContext, sharedContext, tempFolder } from '../support/context.ts';
import { check, failure } from '../support/failures.ts';
import { fileWith } from '../support/files.ts';

const sc = sharedContext({ maxTaskAttempts: 1 });

const later = async (n) => check(await n);
const numbers = () => sc.range(0, 20, 1, 1);
const pairs = () => numbers().map((n) => ['k', n]);
const PAIR = "[ 'k', 7 ]";

test.each([
  ['map', () => numbers().map(check).count(), '7'],
  [
    'a later map',
    () =>
      numbers()
        .map((n) => n + 3)
        .map(check)
        .count(),
    '7',
  ],
  ['an async map', () => numbers().map(later).count(), '7'],
  ['a concurrent map', () => numbers().map(later, { concurrency: 4 }).count(), '7'],
  ['a map with retries', () => numbers().map(later, { retries: 0 }).count(), '7'],
  ['filter', () => numbers().filter(check).count(), '7'],
  ['an async filter', () => numbers().filter(later).count(), '7'],
  [
    'flatMap',
    () =>
      numbers()
        .flatMap((n) => [check(n)])
        .count(),
    '7',
  ],
  [
    'a generator',
    () =>
      numbers()
        .flatMap(function* (n) {
          yield check(n);
        })
        .count(),
    '7',
  ],
  [
    'an async generator',
    () =>
      numbers()
        .flatMap(async function* (n) {
          yield later(n);
        })
        .count(),
    '7',
  ],
  [
    'a promise among items',
    () =>
      numbers()
        .flatMap((n) => [later(n)])
        .count(),
    '7',
  ],
  [
    'a flatMap that gives no list',
    () =>
      numbers()
        .flatMap((n) => (n === 7 ? null : []))
        .count(),
    '7',
  ],
  ['mapValues', () => pairs().mapValues(later).count(), PAIR],
  [
    'flatMapValues',
    () =>
      pairs()
        .flatMapValues((n) => [check(n)])
        .count(),
    PAIR,
  ],
  [
    'mapBatches',
    () =>
      numbers()
        .mapBatches((all) => all.map(check), { size: 3 })
        .count(),
    '[ 6, 7, 8 ]',
  ],
  ['foreach', () => numbers().foreach(later), '7'],
  ['keyBy', () => numbers().keyBy(check).count(), '7'],
  ['groupBy', () => numbers().groupBy(check).count(), '7'],
  ['sortBy', () => numbers().sortBy(check).collect(), '7'],
  ['reduce', () => numbers().reduce((a, b) => a + check(b)), '7'],
  ['fold', () => numbers().fold(0, (a, b) => a + check(b)), '7'],
  [
    'reduceByKey',
    () =>
      pairs()
        .reduceByKey((a, b) => a + check(b))
        .count(),
    PAIR,
  ],
  [
    'aggregateByKey',
    () =>
      pairs()
        .aggregateByKey(0, (a, b) => a + check(b), Math.max)
        .count(),
    PAIR,
  ],
  [
    'a map before mapPartitions',
    () =>
      numbers()
        .map(check)
        .mapPartitions((all) => all)
        .count(),
    '7',
  ],
  [
    'mapPartitions',
    () =>
      numbers()
        .mapPartitions((all) => all.map(check))
        .count(),
    undefined,
  ],
])('the record of %s', async (_, run, record) => {
  expect(await failure(run())).toMatchObject({ name: 'TaskError', record });
});

test('a reducer is blamed on its own pair, though later ones have been read', async () => {
  const many = sc.range(0, 5000, 1, 1).map((n) => [n % 2, n]);
  expect((await failure(many.reduceByKey((_, b) => check(b)).count())).record).toBe('[ 1, 7 ]');
});

test('an error that was caught in one task is not blamed in the next', async () => {
  const raise = () => {
    throw 'No.';
  };
  const caught = sc
    .range(0, 4, 1, 4)
    .map(raise)
    .mapPartitions((all) => {
      try {
        return all.toArray();
      } catch {
        return [];
      }
    });
  await caught.count().catch(() => {});
  expect((await failure(numbers().mapPartitions(raise).count())).record).toBeUndefined();
});

test.each([
  ['huge', () => ({ text: 'x'.repeat(1e7), list: Array(1e6).fill(0) }), /^\{ text: 'x+'.{0,130}$/],
  [
    'cyclic',
    () => {
      const a = {};
      return Object.assign(a, { a });
    },
    /Circular/,
  ],
  ['undefined', () => undefined, /^undefined$/],
  ['full of control characters', () => '\x1b[2J\n\u202e', /^'\\x1B\[2J\\n\\u202e'$/],
  [
    'its own inspector',
    () => ({ [Symbol.for('nodejs.util.inspect.custom')]: () => 'a\nb' }),
    /^a\\nb$/,
  ],
])('a record that is %s takes one short line', async (_, make, expected) => {
  const error = await failure(
    numbers()
      .map(make)
      .map(() => check(7))
      .count(),
  );
  expect(error.record).toMatch(expected);
  expect(error.message.split('\n')).toHaveLength(3);
});

test('a record that cannot be inspected does not hide the error', async () => {
  const make = () => ({ [inspect.custom]: () => null.text });
  const error = await failure(
    numbers()
      .map(make)
      .map(() => check(7))
      .count(),
  );
  expect(error).toMatchObject({ record: undefined, cause: { message: 'No.' } });
});

test.each([
  ['textFile', 'saveAsTextFile', (n) => n, Number],
  ['jsonFile', 'saveAsJsonFile', (n) => ({ n }), (row) => row.n],
  ['csvFile', 'saveAsCsvFile', (n) => ({ n }), (row) => Number(row.n)],
  ['parquetFile', 'saveAsParquetFile', (n) => ({ n }), (row) => row.n],
  ['objectFile', 'saveAsObjectFile', (n) => n, Number],
  ['sequenceFile', 'saveAsSequenceFile', (n) => [n, n], ([n]) => Number(n)],
  ['wholeTextFiles', 'saveAsTextFile', (n) => n, ([, text]) => Number(text)],
  ['binaryFiles', 'saveAsTextFile', (n) => n, ([, bytes]) => Number(String(bytes))],
])('%s names the file', async (reader, writer, toRecord, toNumber) => {
  const path = `${tempFolder()}/out`;
  await sc.parallelize([6, 7, 8], 3).map(toRecord)[writer](path);
  const error = await failure(
    sc[reader](path)
      .coalesce(1)
      .filter((record) => check(toNumber(record)))
      .count(),
  );
  expect(error.file).toContain(`${path}/part-00001`);
  expect(error.record).toBeDefined();
});

test.each(['avroFile', 'deltaTable', 'icebergTable'])('%s names the file', async (method) => {
  const { path, options } = ANSWERS.find((one) => one.method === method && one.rows.length > 0);
  const input = method === 'avroFile' ? fileWith(bytesOf(path), 'in.avro') : copyOf(path);
  const error = await failure(
    sc[method](input, 1, options)
      .coalesce(1)
      .foreach((row) => check(Object.keys(row) && 7)),
  );
  expect(error.file).toMatch(/\.(avro|parquet)$/);
  expect(error.file).toContain(input);
  expect(error.record).toMatch(/^\{ \w+: /);
});

test('the message says so if the optimizer has left fields out', async () => {
  const path = `${tempFolder()}/out`;
  await sc.parallelize([{ id: 'a', n: 7 }], 1).saveAsParquetFile(path);
  const failIn = (context) =>
    failure(
      context
        .parquetFile(path)
        .map((row) => check(row.n))
        .sum(),
    );
  expect((await failIn(sc)).message).toMatch(/Record: \{ n: 7 \}\n.*optimize: false/);
  expect((await failIn(ownContext({ optimize: false }))).message).toMatch(
    /Record: \{ id: 'a', n: 7 \}\n {2}File/,
  );
});

test('a job module shows the whole row under --no-optimize', async () => {
  const cwd = project({
    'rows.csv': 'id,n\na,7\n',
    'job.ts': `export default (sc) => sc.csvFile('rows.csv').map((row) => row.n.x.y).count();`,
  });
  const { stderr } = await node([command, 'run', 'job.ts', '--no-optimize'], { cwd });
  expect(stderr).toMatch(/Record: \{ id: 'a', n: '?7'? \}/);
});

test('the command sends showRecords and optimize only if they are turned off', () => {
  const sent = (...args) =>
    JSON.stringify(runningJobs(new Command()).parse(args, { from: 'user' }).opts());
  expect(sent()).toBe('{}');
  expect(sent('--no-show-records')).toBe('{"showRecords":false}');
  expect(sent('--no-optimize')).toBe('{"optimize":false}');
});
