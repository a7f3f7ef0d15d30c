import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { fileWith, newPath, savedPart, sc, testPublicFiles } from '../../support/files.ts';

const partOf = (pairs, options?) =>
  savedPart(pairs, (rdd, path) => rdd.saveAsSequenceFile(path, options));
const upTo = (length, pairAt) => Array.from({ length }, (_, i) => pairAt(i));

function contentsOf(path) {
  const name = basename(path);
  if (name === 'hadoop_lz4.seq') return upTo(2000, (i) => [`key${i}`, `value${i}`]);
  if (name === 'kv1.seq') {
    const lines = readFileSync(path.replace(/seq$/, 'txt'), 'utf8').trimEnd().split('\n');
    return lines.map((line) => [expect.any(Buffer), line]);
  }
  if (name.endsWith('.seq')) return upTo(26, (i) => [i, String.fromCharCode(0, 65 + i)]);
  return [
    ['Alice', 'Practice'],
    ['Bob', 'Hope'],
  ].map((pair) => pair.map((text) => Buffer.from(text)));
}

testPublicFiles('sequencefile', /\.seq(uencefile)?$/, async (path) => {
  expect(await sc.sequenceFile(path).collect()).toEqual(contentsOf(path));
});

test.each([
  ['Text', ['', 'é'.repeat(200)]],
  ['BytesWritable', [Buffer.of(), Buffer.of(1, 255)]],
  ['NullWritable', [null]],
  ['BooleanWritable', [true, false]],
  ['IntWritable', [-(2 ** 31), 2 ** 31 - 1]],
  ['LongWritable', [1, -(2 ** 53) + 1]],
  ['DoubleWritable', [1, 0.1, NaN]],
])('values that suit %s are written as that', async (name, values) => {
  const pairs = values.map((value) => ['key', value]);
  const bytes = await partOf(pairs);
  expect(bytes.toString('latin1')).toContain(`org.apache.hadoop.io.${name}\0\0`);
  expect(await sc.sequenceFile(fileWith(bytes)).collect()).toEqual(pairs);
});

test.each([
  ['ByteWritable', [-128, 127], 128],
  ['ShortWritable', [-32768, 32767], 32768],
  ['VIntWritable', [-113, -112, 127, 128, 2 ** 31 - 1], 2 ** 31],
  ['VLongWritable', [-(2 ** 52), 2 ** 48, 256], 0.5],
  ['FloatWritable', [0.5, -Infinity], 'text'],
])('%s can be asked for, and refuses what it cannot hold', async (valueClass, values, misfit) => {
  const options = { keyClass: 'NullWritable', valueClass };
  const path = fileWith(
    await partOf(
      values.map((value) => [null, value]),
      options,
    ),
  );
  expect(await sc.sequenceFile(path).values().collect()).toEqual(values);
  await expect(partOf([[null, misfit]], options)).rejects.toThrow(
    `cannot be written as a ${valueClass}`,
  );
});

test.each(['none', 'gzip', 'zstd'])(
  'with %s, tasks share a file at its sync marks',
  async (compression) => {
    const path = newPath();
    const pairs = sc.range(0, 4000, 1, 1).map((n) => [n, upTo(60, Math.random).join()]);
    await pairs.saveAsSequenceFile(path, { compression });
    for (const count of [3, 19]) {
      const partitions = await sc.sequenceFile(path, count).keys().glom().collect();
      expect(partitions.flat()).toEqual(upTo(4000, Number));
      expect(partitions.filter(({ length }) => length > 0).length).toBeGreaterThan(2);
    }
  },
);

test('a long past 2^53 needs the bigint option', async () => {
  const path = fileWith(await partOf([[2n ** 62n, 1]]));
  await expect(sc.sequenceFile(path).collect()).rejects.toThrow('{ bigint: true }');
  expect(await sc.sequenceFile(path, { bigint: true }).collect()).toEqual([[2n ** 62n, 1]]);
});

test('what has no Writable is refused', async () => {
  await expect(partOf([['a', { b: 1 }]])).rejects.toThrow('saveAsObjectFile');
  await expect(partOf(['a'])).rejects.toThrow('Expected a [key, value] pair');
});

test('a file that is cut short, or of another kind, is an error that names it', async () => {
  for (const bytes of [(await partOf([['a', 'b']])).subarray(0, -1), 'plain text']) {
    const path = fileWith(bytes);
    await expect(sc.sequenceFile(path).count()).rejects.toThrow(
      RegExp(`${path} is (damaged, or is )?not a SequenceFile`),
    );
  }
});
