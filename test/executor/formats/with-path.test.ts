import { expect, test } from 'vitest';
import { fileWith, folderWith, newPath, sc } from '../../support/files.ts';

const ROWS = [
  { id: '1', city: 'Oslo' },
  { id: '2', city: 'Rome' },
];

async function saved(method, records) {
  const path = newPath();
  await sc.parallelize(records, 2)[method](path);
  return path;
}

test.each([
  ['textFile', 'saveAsTextFile', ['a', 'b']],
  ['csvFile', 'saveAsCsvFile', ROWS],
  ['jsonFile', 'saveAsJsonFile', ROWS],
  ['parquetFile', 'saveAsParquetFile', ROWS],
  ['sequenceFile', 'saveAsSequenceFile', ROWS.map(Object.values)],
  ['objectFile', 'saveAsObjectFile', ROWS],
])('%s pairs each record with its path', async (reader, writer, records) => {
  const path = await saved(writer, records);
  const pairs = sc[reader](path, 3, { withPath: true });
  expect(await pairs.collect()).toEqual(
    records.map((record, i) => [expect.stringContaining(`${path}/part-0000${i}`), record]),
  );
  expect(await pairs.count()).toBe(2);
  expect(await pairs.getNumPartitions()).toBe(await sc[reader](path, 3).getNumPartitions());
});

test('so do the readers of whole files and of bytes', async () => {
  const path = fileWith('ab');
  const bytes = Buffer.from('ab');
  const withPath = true;
  expect(await sc.wholeTextFiles(path, { withPath }).first()).toEqual([path, [path, 'ab']]);
  expect(await sc.binaryFiles(path, { withPath }).first()).toEqual([path, [path, bytes]]);
  expect(await sc.binaryRecords(path, 2, { withPath }).first()).toEqual([path, bytes]);
});

test.each([
  ['csvFile', 'saveAsCsvFile'],
  ['parquetFile', 'saveAsParquetFile'],
])('%s with paths gives filters the pairs', async (reader, writer) => {
  const pairs = sc[reader](await saved(writer, ROWS), { withPath: true });
  const ids = pairs.filter((pair) => pair[1].city === 'Rome').map(([, row]) => row.id);
  expect(await ids.collect()).toEqual(['2']);
  expect(await pairs.filter((pair) => pair[0].startsWith('/')).count()).toBe(2);
  expect(await pairs.filter((pair) => pair.city === 'Rome').count()).toBe(0);
  expect(await pairs.values().collect()).toEqual(ROWS);
});

test('a cell that the job never reads is not converted', async () => {
  const schema = { a: 'integer', b: 'integer' } as const;
  const pairs = sc.csvFile(fileWith('a,b\n1,x\n'), { schema, withPath: true });
  expect(await pairs.map(([, row]) => row.a).collect()).toEqual([1]);
});

test('a large CSV file is still cut between its rows', async () => {
  const folder = folderWith({ a: `id,note\n1,"${'2,x\n'.repeat(600_000)}"\n3,y\n` });
  const pairs = sc.csvFile(folder, 4, { withPath: true }).mapValues(({ id }) => id);
  expect(await pairs.collect()).toEqual(['1', '3'].map((id) => [`${folder}/a`, id]));
});
