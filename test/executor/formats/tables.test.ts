// What Delta and Iceberg tables have in common, on those that real writers made.
import { join } from 'node:path';
import { parquetMetadata } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { folderWith, newPath, savedPart, sc } from '../../support/files.ts';
import { ANSWERS, copyOf, filesOf, latestRows, revived, sorted } from './lake.ts';

const TABLES = ANSWERS.filter(({ method }) => method !== 'avroFile');

test.each(TABLES)('$path $options has the rows that its writer reads', async (answer) => {
  const { method, path, options, rows } = answer;
  const table = sc[method](copyOf(path), 3, options);
  expect(sorted(await table.collect())).toStrictEqual(sorted(revived(rows)));
  expect(await table.count()).toBe(rows.length);
});

describe('a column that has become wider', () => {
  const AS_TEXT = { bigint: true, decimals: 'string', dates: 'string' };

  test('has its new type in the files from before', async () => {
    const rows = await sc.deltaTable(copyOf('spark/delta/widened'), AS_TEXT).collect();
    expect(sorted(rows)).toEqual([
      { id: 1n, f: Math.fround(0.1), m: '2.500', n: '3.00', day: '2026-01-01T00:00:00.000Z' },
      { id: 5_000_000_000n, f: 0.1, m: '2.125', n: '3.25', day: '2026-01-01T01:00:00.000Z' },
    ]);
  });

  test('is filtered by that type', async () => {
    const delta = sc.deltaTable(copyOf('spark/delta/widened'), { bigint: true });
    const iceberg = sc.icebergTable(copyOf('spark/iceberg/evolved'), { bigint: true });
    const float = Math.fround(0.1);
    expect(await delta.filter((r) => r.id === 1n && r.f === float).count()).toBe(1);
    expect(await iceberg.filter((r) => r.id === 2n).count()).toBe(1);
  });
});

test('partition values take the options that stored values take', async () => {
  const options = { columns: ['n', 'm', 'at'], bigint: true, decimals: 'string', dates: 'string' };
  const rows = await sc.deltaTable(copyOf('spark/delta/partition-types'), options).collect();
  expect(rows).toContainEqual({ n: -5n, m: '1.50', at: '1969-12-31T23:59:59.999500Z' });
});

test("each row has its own Date for its partition's day", async () => {
  const table = sc.deltaTable(copyOf('python/delta/ranges'));
  const moved = await table
    .map(({ day }) => (day.setUTCDate(day.getUTCDate() + 1), day.getUTCDate()))
    .distinct()
    .collect();
  expect(moved.sort()).toEqual([2, 3, 4, 5]);
});

test('a struct keeps its place when all the fields that a file has of it are dropped', async () => {
  const table = sc.icebergTable(copyOf('spark/iceberg/evolved'));
  expect(sorted(await table.map((r) => [r.c, r.home, r.pets]).collect())).toEqual([
    ['a', { town: null }, [{ age: null }, null]],
    ['c', { town: 'Rome' }, [{ age: 4 }]],
    [null, null, null],
  ]);
  const parts = table.map((r) => [r.c, r.home && r.home.town, r.pets && r.pets.length]);
  expect(sorted(await parts.collect())).toEqual([
    ['a', null, 2],
    ['c', 'Rome', 1],
    [null, null, null],
  ]);
});

test('a column that the table lacks is an error, even where a filter rules out every file', async () => {
  const table = sc.deltaTable(copyOf('python/delta/ranges'), { columns: ['id', 'nmae'] });
  await expect(table.filter((r) => r.id < 0).collect()).rejects.toThrow(/no column 'nmae'.*name/);
});

describe.each([
  ['deltaTable', 'python/delta/ranges'],
  ['icebergTable', 'python/iceberg/ranges'],
])('the statistics of %s', (method, path) => {
  const [second, third] = [new Date('2026-01-02'), new Date('2026-01-03')];
  const lastOfFirst = Date.parse('2026-01-01T00:00:00.008Z');
  const greatestName = `0 ${'x'.repeat(70)}9`;
  const float = Math.fround(1);
  /** Each with the days of the only files that it needs to open. */
  const FILTERS = [
    [(r) => r.id === 19, '2'],
    [(r) => r.id < 10 || r.id >= 39, '14'],
    [(r) => [5, 25].includes(r.id), '13'],
    [(r) => r.day >= second && r.day < third, '2'],
    [(r) => r.at.getTime() === lastOfFirst, '1'],
    [(r) => r.money <= -0.06, '1'],
    [(r) => r.name === greatestName, '1'],
    [(r) => r.name === null, '12'],
    [(r) => r.name !== null && r.name.startsWith('3'), '4'],
    [(r) => r.name < 1, '1234'],
    [(r) => r.ratio <= float, '13'],
    [(r) => !(r.ratio < 100), '1234'],
    [(r) => r.missing === 1, ''],
  ];

  test.each(FILTERS)('let %s skip files, and change no partition', async (filter, days) => {
    const isNeeded = (name) => !/day=/.test(name) || days.includes(/-01-0(\d)/.exec(name)[1]);
    const folder = copyOf(path, (name, bytes) => (isNeeded(name) ? bytes : null));
    const whole = await sc[method](copyOf(path)).glom().collect();
    const found = await sc[method](folder).filter(filter).glom().collect();
    expect(found).toEqual(whole.map((rows) => rows.filter(filter)));
  });

  test('never hide a row on which the filter throws', async () => {
    const table = sc[method](copyOf(path));
    await expect(table.filter((r) => r.name.startsWith('9')).count()).rejects.toThrow('startsWith');
  });
});

test.each([
  ['deltaTable', 'spark/delta/vectors'],
  ['icebergTable', 'spark/iceberg/positions'],
  ['icebergTable', 'spark/iceberg/equality'],
])('%s leaves out the deleted rows of %s in any split, under any filter', async (method, path) => {
  const table = sc[method](copyOf(path), 16);
  const ids = (rows) => rows.map(({ id }) => id).sort((a, b) => a - b);
  const filter = (r) => r.id < 5 || r.id > 400;
  expect(ids(await table.filter(filter).collect())).toEqual(ids(latestRows(path).filter(filter)));
  expect(await table.map(() => 1).sum()).toBe(latestRows(path).length);
});

test('withPath names the file of each row', async () => {
  const folder = copyOf('python/delta/ranges');
  const [[path, row]] = await sc.deltaTable(folder, { withPath: true }).take(1);
  expect([path, row.id]).toEqual([expect.stringContaining(`${folder}/day=2026-01-01/part-`), 0]);
});

describe('parquetFile', () => {
  const idsIn = async (path, options = {}) =>
    (
      await sc
        .parquetFile(path, options)
        .map((r) => r.id ?? r.key)
        .collect()
    ).sort((a, b) => a - b);
  const within = (folder, files) =>
    Object.entries(files).map(([name, bytes]) => [`${folder}/${name}`, bytes]);

  test.each(['spark/delta/mapped-by-id', 'spark/delta/vectors', 'spark/iceberg/positions'])(
    "on the folder of %s gives the table's rows",
    async (path) =>
      expect(sorted(await sc.parquetFile(copyOf(path)).collect())).toEqual(
        sorted(latestRows(path)),
      ),
  );

  test("on a part of a table's folder gives the live rows there", async () => {
    const delta = copyOf('spark/delta/v2-json');
    expect(await idsIn(join(delta, 'part=2'))).toEqual([6, 10]);
    expect(await idsIn(join(delta, 'part=[12]/*.parquet'))).toEqual([6, 10]);
    expect(await idsIn(join(copyOf('python/delta/history'), '*.parquet'))).toEqual([10, 30, 40]);
    const iceberg = copyOf('python/iceberg/history');
    expect(await idsIn(join(iceberg, 'data'), { columns: ['key'] })).toEqual([10, 30, 40]);
  });

  test('gives the same rows of a table that has only grown as of its files alone', async () => {
    const table = 'python/delta/ranges';
    const plain = copyOf(table, (name, bytes) => (name.startsWith('_delta_log') ? null : bytes));
    const read = (folder) => [
      sc.parquetFile(folder, 5).filter(({ day }) => day !== '2026-01-02'),
      sc.parquetFile(`${folder}/day=2026-01-03`),
    ];
    const partitionsOf = (folder) => sc.union(read(folder)).glom().collect();
    const partitions = await partitionsOf(copyOf(table));
    expect(partitions).toStrictEqual(await partitionsOf(plain));
    expect(partitions.flat()).toHaveLength(40);
  });

  test('finds tables among plain files, by a glob or by recursion', async () => {
    const history = filesOf('python/delta/history');
    const [, plain] = Object.entries(filesOf('python/iceberg/ranges')).find(([name]) =>
      name.includes('01-04'),
    );
    const tables = [...within('a', history), ...within('b', filesOf('spark/delta/mapped-by-name'))];
    const folder = folderWith(Object.fromEntries([...tables, ['c/plain.parquet', plain]]));
    const expected = [1, 2, 3, 10, 30, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40];
    expect(await idsIn(`${folder}/*`)).toEqual(expected);
    expect(await idsIn(folder, { recursive: true })).toEqual(expected);
  });

  test('on one named file of a table gives all that the file holds', async () => {
    const files = filesOf('spark/delta/vectors');
    const [name] = Object.keys(files).sort((a, b) => files[b].length - files[a].length);
    expect(await sc.parquetFile(join(copyOf('spark/delta/vectors'), name)).count()).toBe(70_000);
  });

  test('refuses a Hudi table by name', async () => {
    const folder = folderWith({ '.hoodie/hoodie.properties': '', 'a.parquet': '' });
    await expect(sc.parquetFile(folder).count()).rejects.toThrow('is a Hudi table');
  });
});

describe('a table that is saved as Parquet', () => {
  async function savedTypes(table) {
    const bytes = await savedPart([], (_, path) => table.coalesce(1).saveAsParquetFile(path));
    const { schema } = parquetMetadata(new Uint8Array(bytes).buffer);
    const typeOf = ({ type, converted_type: as, precision, scale }) =>
      as === 'DECIMAL' ? `DECIMAL(${precision},${scale})` : (as ?? type);
    return Object.fromEntries(schema.slice(1).map((column) => [column.name, typeOf(column)]));
  }

  test("has the table's types, where its files have narrower ones", async () => {
    expect(await savedTypes(sc.deltaTable(copyOf('spark/delta/widened')))).toEqual({
      id: 'INT64',
      f: 'DOUBLE',
      m: 'DECIMAL(12,3)',
      n: 'DECIMAL(14,2)',
      day: 'TIMESTAMP_MICROS',
    });
  });

  test('has the types of its partition columns, and of those that its files name otherwise', async () => {
    expect(await savedTypes(sc.deltaTable(copyOf('spark/delta/mapped-by-id')))).toMatchObject({
      id: 'INT_32',
      day: 'DATE',
    });
  });

  test.each(TABLES.filter(({ path }) => /types$|variant/.test(path)))(
    '$path keeps its rows',
    async ({ method, path }) => {
      const [table, copy] = [sc[method](copyOf(path)), newPath()];
      await table.saveAsParquetFile(copy);
      expect(sorted(await sc.parquetFile(copy).collect())).toEqual(sorted(await table.collect()));
    },
  );
});
