import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ownContext, tempFolder, watchedContext } from '../support/context.ts';
import { cloud, dataStore, stackStore } from './cloud.ts';

const contentOf = (folder) =>
  readdirSync(folder)
    .sort()
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .join('');

test('a local input is uploaded once, until it changes, and mixes with s3:// paths', async () => {
  const { sc, stored } = await watchedContext();
  const file = join(tempFolder(), 'é 100%.txt');
  writeFileSync(file, 'local\n');
  await dataStore.put(`${sc.applicationId}/a`, Buffer.from('remote\n'));
  const both = `s3://${cloud.dataBucket}/${sc.applicationId},${file}`;
  expect(await sc.textFile(both, 1).collect()).toEqual(['remote', 'local']);

  const [uploaded, ...others] = await stored.keys('data');
  expect(others).toEqual([]);
  await stackStore.put(uploaded, Buffer.from('LOCAL\n'));
  expect(await sc.textFile(file, 1).collect()).toEqual(['LOCAL']);

  writeFileSync(file, 'changed\n');
  expect(await sc.textFile(file, 1).collect()).toEqual(['changed']);
});

test('files of several pieces go up and come down unchanged', async () => {
  const folder = tempFolder();
  const text = Array.from({ length: 18_000 }, (_, i) => `${String(i).padEnd(1000, '.')}\n`).join(
    '',
  );
  writeFileSync(join(folder, 'in'), text);
  const output = join(folder, 'out [é] 1%');
  await ownContext().textFile(join(folder, 'in'), 3).coalesce(1).saveAsTextFile(output);
  expect(readdirSync(output).sort()).toEqual(['_SUCCESS', 'part-00000']);
  expect(contentOf(output) === text).toBe(true);
});

test('a local output follows the rules of a local save', async () => {
  const sc = ownContext({ maxTaskAttempts: 1 });
  const output = join(tempFolder(), 'out');
  const failing = sc.parallelize(['{'], 1).map((text) => JSON.parse(text));
  await expect(failing.saveAsTextFile(output)).rejects.toThrow('SyntaxError');
  expect(existsSync(output)).toBe(false);

  await sc.parallelize(['a'], 2).saveAsTextFile(output);
  await expect(sc.parallelize(['b'], 1).saveAsTextFile(output)).rejects.toThrow('already exists');
  expect(contentOf(output)).toBe('a\n');

  rmSync(output, { recursive: true });
  await sc.parallelize(['c', 'd'], 2).saveAsTextFile(output);
  await sc.parallelize(['e'], 1).saveAsTextFile(output, { overwrite: true });
  expect(contentOf(output)).toBe('e\n');
});

test.each([
  ['saveAsParquetFile', 'parquetFile'],
  ['saveAsObjectFile', 'objectFile'],
  ['saveAsJsonFile', 'jsonFile'],
])('%s and %s work on local paths', async (save, read) => {
  const sc = ownContext();
  const output = join(tempFolder(), 'out');
  const rows = [{ word: 'a' }, { word: 'b' }];
  await sc.parallelize(rows, 1)[save](output);
  expect(await sc[read](output).collect()).toEqual(rows);
});

test('a local file keeps its own name in the cloud', async () => {
  const file = join(tempFolder(), 'empty.txt');
  writeFileSync(file, '');
  const namesOn = (master) => ownContext({ master }).wholeTextFiles(file).collect();
  expect(await namesOn(cloud.master)).toEqual(await namesOn('local'));
});

test('a local checkpoint folder serves for as long as the context', async () => {
  const sc = ownContext();
  sc.setCheckpointDir(tempFolder());
  const numbers = sc.range(0, 3, 1, 1).map((n) => n * 2);
  numbers.checkpoint();
  await numbers.count();
  expect(await numbers.collect()).toEqual([0, 2, 4]);
});

test('a local folder can be partitioned, appended to, and have one partition replaced', async () => {
  const sc = ownContext();
  const path = join(tempFolder(), 'out');
  const save = (rows, options) =>
    sc.parallelize(rows, 1).saveAsJsonFile(path, { partitionBy: ['_day'], ...options });
  await save([
    { _day: 1, n: 1 },
    { _day: 2, n: 2 },
  ]);
  await Promise.all([3, 4].map((n) => save([{ _day: 1, n }], { append: true })));
  await save([{ _day: 2, n: 5 }], { overwrite: 'partitions' });
  const rows = await sc.jsonFile(path).collect();
  expect(rows.map(({ _day, n }) => `${_day}:${n}`).sort()).toEqual(['1:1', '1:3', '1:4', '2:5']);
});
