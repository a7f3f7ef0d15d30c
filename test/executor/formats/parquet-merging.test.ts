// A column that only some of a path's files have.
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { folderWith, savedPart, sc } from '../../support/files.ts';

const fileOf = (row, options = {}) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: Object.entries(row).map(([name, value]) => ({ name, data: [value] })),
      ...options,
    }),
  );

async function jobCountOf(action) {
  let count = 0;
  const listener = ({ type }) => (count += type === 'job-ended');
  sc.addSparkListener(listener);
  await action().finally(() => sc.removeSparkListener(listener));
  return count;
}

test('is null in the files before and after', async () => {
  const folder = folderWith({
    1: fileOf({ a: 1 }),
    2: fileOf({ a: 2, b: 'x' }),
    3: fileOf({ c: true }),
  });
  expect(await sc.parquetFile(folder).collect()).toStrictEqual([
    { a: 1, b: null, c: null },
    { a: 2, b: 'x', c: null },
    { a: null, b: null, c: true },
  ]);
  expect(
    await sc
      .parquetFile(folder, { columns: ['b'] })
      .map(({ b }) => b)
      .collect(),
  ).toEqual([null, 'x', null]);
  expect(
    await sc
      .parquetFile(folder)
      .filter((r) => r.b === null && r.d === undefined)
      .count(),
  ).toBe(2);
  await expect(sc.parquetFile(folder, { columns: ['d'] }).count()).rejects.toThrow("no column 'd'");
});

test('is null inside structs, lists and maps too', async () => {
  const rowWith = (part) => ({ one: part, list: [part, null], map: new Map([['k', part]]) });
  const partOf = (row) => savedPart([row], (rdd, path) => rdd.saveAsParquetFile(path));
  const folder = folderWith({
    1: await partOf(rowWith({ a: 1 })),
    2: await partOf(rowWith({ a: 2, b: 3 })),
  });
  expect(await sc.parquetFile(folder).collect()).toStrictEqual([
    rowWith({ a: 1, b: null }),
    rowWith({ a: 2, b: 3 }),
  ]);
  expect(
    await sc
      .parquetFile(folder)
      .map((r) => r.list.map((item) => item && item.b))
      .first(),
  ).toEqual([null, null]);
});

test("takes a folder's value where it has one", async () => {
  const folder = folderWith({ 'b=5/1': fileOf({ a: 1 }), 'b=6/2': fileOf({ a: 2, b: 7 }) });
  expect(await sc.parquetFile(folder).collect()).toEqual([
    { a: 1, b: 5 },
    { a: 2, b: 7 },
  ]);
});

test('is found in any one of very many files', async () => {
  const kvMetadata = [{ key: 'a long footer', value: 'x'.repeat(20_000) }];
  const usual = [fileOf({ a: 1 }), fileOf({ a: 1 }, { kvMetadata })];
  const files = Array.from({ length: 300 }, (_, i) => [
    1000 + i,
    i === 77 ? fileOf({ a: 1, b: 2 }, { kvMetadata }) : usual[i % 2],
  ]);
  expect(await sc.parquetFile(folderWith(Object.fromEntries(files))).first()).toStrictEqual({
    a: 1,
    b: null,
  });
});

test('costs no job where a few files have one schema', async () => {
  const kvMetadata = [{ key: 'a long footer', value: 'x'.repeat(20_000) }];
  const folder = folderWith({ 1: fileOf({ a: 1 }), 2: fileOf({ a: 2 }, { kvMetadata }), 3: '' });
  expect(await jobCountOf(() => sc.parquetFile(folder).collect())).toBe(1);
});

test('is not looked for in a damaged file, which fails only the job that reads it', async () => {
  const rows = sc.parquetFile(folderWith({ 1: fileOf({ a: 1 }), 2: 'PAR1 and no more' }), 1);
  expect(await rows.first()).toEqual({ a: 1 });
  await expect(rows.collect()).rejects.toThrow('/2 is ');
});
