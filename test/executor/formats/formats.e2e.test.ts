// Each format's libraries must load wherever tasks run. The tests beside this one have the details of each.
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { dataFolder, sharedContext, tempFolder } from '../../support/context.ts';
import { upTo } from '../../support/values.ts';

const sc = sharedContext();
const words = ['a', 'é', '東京'];
const rows = words.map((word) => ({ word, note: `"${word}",\n` }));

test.each([
  ['Text', 'zstd', words],
  ['Csv', 'gzip', rows],
  ['Json', 'none', rows],
  ['Parquet', 'snappy', rows],
  ['Sequence', 'gzip', words.map((word, i) => [word, i])],
  ['Object', 'deflate', [new Map([[1n, new Date(0)]]), undefined]],
])(
  'saveAs%sFile, with %s, writes a folder that reads back',
  async (format, compression, records) => {
    const { path } = await dataFolder();
    await sc.parallelize(records, 2)[`saveAs${format}File`](`${path}/out`, { compression });
    expect(await sc[`${format.toLowerCase()}File`](`${path}/out`).collect()).toEqual(records);
  },
);

test('a glob finds compressed files in another encoding', async () => {
  const folder = await dataFolder();
  await folder.write('in/a b+c.gz', gzipSync(Buffer.from('caf\xe9\n', 'latin1')));
  await folder.write('in/other.txt', 'left out\n');
  const lines = sc.textFile(`${folder.path}/in/*.gz`, { encoding: 'windows-1252' });
  expect(await lines.collect()).toEqual(['café']);
});

test('a save of more files than a driver moves alone is whole', async () => {
  const folder = await dataFolder();
  await sc.range(0, 130, 1, 130).saveAsTextFile(`${folder.path}/out`);
  const parts = upTo(0, 129).map((n) => `part-${String(n).padStart(5, '0')}`);
  expect(await folder.files('out')).toEqual(['_SUCCESS', ...parts]);
  expect(await folder.read('out/part-00129')).toBe('129\n');
});

test('overwriting leaves only the new parts', async () => {
  const folder = await dataFolder();
  await sc.range(0, 3, 1, 3).saveAsTextFile(`${folder.path}/out`);
  await sc.parallelize(['new'], 1).saveAsTextFile(`${folder.path}/out`, { overwrite: true });
  expect(await folder.files('out')).toEqual(['_SUCCESS', 'part-00000']);
  expect(await folder.read('out/part-00000')).toBe('new\n');
});

test('arrays saved as CSV have no header, so a reader is asked to say so', async () => {
  for (const path of [`${(await dataFolder()).path}/out`, `${tempFolder()}/out`]) {
    await sc
      .parallelize(
        [
          ['a', 'b'],
          ['c', 'd'],
        ],
        2,
      )
      .saveAsCsvFile(path);
    for (const parts of [path, `${path}/part-*`]) {
      await expect(sc.csvFile(parts).count()).rejects.toThrow('saved from arrays');
    }
    expect(await sc.csvFile(path, { header: ['x', 'y'] }).collect()).toEqual([
      { x: 'a', y: 'b' },
      { x: 'c', y: 'd' },
    ]);
    await sc.parallelize([{ x: 1 }], 1).saveAsCsvFile(path, { overwrite: true });
    expect(await sc.csvFile(path).count()).toBe(1);
  }
});
