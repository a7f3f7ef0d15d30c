import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { TaskContext } from 'flashover';
import { describe, expect, test } from 'vitest';
import { ownContext } from '../support/context.ts';
import { folderWith, namesIn, newPath, sc } from '../support/files.ts';

const NULL = '__HIVE_DEFAULT_PARTITION__';
const rows = (records, partitions = 1) => sc.parallelize(records, partitions);
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => /(^|\/)(part-|_)[^/=]*$/.test(name))
    .sort();
const withoutIds = (names) => names.map((name) => name.replace(/-[0-9a-f]{16}/, '-ID'));
const linesAt = (path) => sc.textFile(path, { recursive: true }).collect();
const byId = (records) => records.toSorted((a, b) => a.id - b.id);

describe('extension', () => {
  test.each([
    ['saveAsTextFile', { compression: 'zstd' }, '.txt.zst'],
    ['saveAsCsvFile', { compression: 'gzip' }, '.csv.gz'],
    ['saveAsJsonFile', {}, '.json'],
    ['saveAsParquetFile', { compression: 'gzip' }, '.parquet'],
    ['saveAsParquetFile', { schema: { a: 'integer' } }, '.parquet'],
    ['saveAsSequenceFile', {}, '.seq'],
    ['saveAsObjectFile', {}, '.obj'],
  ])('%s with %j ends names in %s, and leaves out empty parts', async (save, options, ending) => {
    const path = newPath();
    const record = save === 'saveAsSequenceFile' ? ['a', 1] : { a: 1 };
    await rows([record], 3)[save](path, { ...options, extension: true });
    expect(namesIn(path)).toEqual(['_SUCCESS', `part-00002${ending}`]);
  });

  test('an empty RDD needs no schema, and reads back empty', async () => {
    const path = newPath();
    await rows([], 2).saveAsParquetFile(path, { extension: true });
    expect(await sc.parquetFile(path).collect()).toEqual([]);
  });
});

describe('partitionBy', () => {
  const trips = [
    { id: 0, year: 2025, city: 'Oslo' },
    { id: 1, year: 2026, city: null },
    { id: 2, year: 2025, city: 'Oslo' },
    { id: 3, year: 2025, city: 'Oslo' },
  ];
  const partitionBy = ['year', 'city'];

  test.each([{}, { schema: { id: 'integer', year: 'integer' } }])(
    'Parquet with %j reads back whole',
    async (options) => {
      const path = newPath();
      await rows(trips, 2).saveAsParquetFile(path, { partitionBy, ...options });
      expect(filesIn(path)).toEqual([
        '_SUCCESS',
        'year=2025/city=Oslo/part-00000.parquet',
        'year=2025/city=Oslo/part-00001.parquet',
        `year=2026/city=${NULL}/part-00000.parquet`,
      ]);
      expect(byId(await sc.parquetFile(path).collect())).toEqual(trips);
      expect(await sc.parquetFile(`${path}/year=2026/city=${NULL}`).collect()).toEqual([{ id: 1 }]);
    },
  );

  test.each([
    ['saveAsCsvFile', { columns: ['year', 'id'] }, 'csv', 'id\n0\n2\n3\n'],
    ['saveAsJsonFile', {}, 'json', '{"id":0}\n{"id":2}\n{"id":3}\n'],
    ['saveAsTextFile', {}, 'txt', '0\n2\n3\n'],
  ])('%s leaves the fields out of the files', async (save, options, extension, text) => {
    const path = newPath();
    await rows(trips)[save](path, { partitionBy, ...options });
    expect(readFileSync(`${path}/year=2025/city=Oslo/part-00000.${extension}`, 'utf8')).toBe(text);
  });

  test('values are spelt as Hive spells them, and none leads outside the folder', async () => {
    const spellings = new Map([
      ['..', '..'],
      ['../../up', '..%2F..%2Fup'],
      ['a\\b=c%41', 'a%5Cb%3Dc%2541'],
      ['New York, é+😀', 'New York, é+😀'],
      ['\0\n"#\'*:?[]^{}', '%00%0A%22%23%27%2A%3A%3F%5B%5D%5E%7B}'],
      ['NULL', '%4EULL'],
      [null, NULL],
    ]);
    const path = newPath();
    const records = [...spellings.keys()].map((k, id) => ({ id, k }));
    await rows(records).saveAsParquetFile(path, { partitionBy: ['k'] });
    expect(namesIn(dirname(path))).toEqual(['out']);
    expect(namesIn(path)).toEqual([
      '_SUCCESS',
      ...[...spellings.values()].map((v) => `k=${v}`).sort(),
    ]);
    expect(byId(await sc.parquetFile(path).collect())).toEqual(records);
  });

  test('numbers, booleans and Dates have their SQL spelling', async () => {
    const path = newPath();
    const times = ['2026-02-01', '2026-02-01T10:00:00Z', '2026-02-01T10:00:00.250Z'];
    const values = [-1.5, 2n ** 60n, true, 7, '7', ...times.map((time) => new Date(time))];
    await rows(values.map((k) => ({ k, v: 1 }))).saveAsJsonFile(path, { partitionBy: ['k'] });
    expect(namesIn(path).slice(1)).toEqual([
      'k=-1.5',
      'k=1152921504606846976',
      'k=2026-02-01',
      'k=2026-02-01 10%3A00%3A00',
      'k=2026-02-01 10%3A00%3A00.25',
      'k=7',
      'k=true',
    ]);
    expect(await linesAt(`${path}/k=7`)).toHaveLength(2);
  });

  test.each([{}, { append: true }])('an absent field is null, with %j', async (options) => {
    const path = newPath();
    const records = [{ id: 0 }, { id: 1, k: null }, { id: 2, k: '' }, { id: 3 }];
    await rows(records).saveAsParquetFile(path, { partitionBy: ['k'], ...options });
    expect(namesIn(path)).toEqual(['_SUCCESS', `k=${NULL}`]);
    expect(byId(await sc.parquetFile(path).collect())).toEqual(
      records.map(({ id }) => ({ id, k: null })),
    );
  });

  test.each([
    ['a misspelt field', { kk: 1 }, /No record has the field 'k'/],
    ['a record with no fields', 'text', /has no fields to partition by/],
    ['an object', { k: { a: 1 } }, /record.k is .* cannot name a folder/],
    ['an invalid Date', { k: new Date(NaN) }, /cannot name a folder/],
    ["Hive's word for null", { k: NULL }, /cannot name a folder/],
    ['half a character', { k: '\ud83d' }, /cannot name a folder/],
    ['a long value', { k: 'é'.repeat(127) }, /name longer than 255 bytes/],
  ])('%s is refused, and the old files stay', async (_, record, message) => {
    const path = folderWith({ 'k=1/part-00000': 'old' });
    await expect(
      rows([record]).saveAsJsonFile(path, { partitionBy: ['k'], overwrite: true }),
    ).rejects.toThrow(message);
    expect(filesIn(path)).toEqual(['k=1/part-00000']);
  });

  test('a path that S3 could not hold is refused', async () => {
    const fields = ['a', 'b', 'c', 'd', 'e'];
    const record = Object.fromEntries(fields.map((name) => [name, 'x'.repeat(200)]));
    await expect(rows([record]).saveAsJsonFile(newPath(), { partitionBy: fields })).rejects.toThrow(
      /record.e is .* path longer than/s,
    );
  });

  test.each([
    ['saveAsJsonFile', { append: true, overwrite: true }, 'cannot both append and overwrite'],
    ['saveAsJsonFile', { overwrite: 'partitions' }, 'needs partitionBy'],
    ['saveAsJsonFile', { partitionBy: 'k' }, 'a list of different names'],
    ['saveAsJsonFile', { partitionBy: ['.k'] }, 'starting with a dot'],
    ['saveAsObjectFile', { partitionBy: ['k'] }, "has no option 'partitionBy'"],
  ])('%s refuses %j', async (save, options, message) => {
    await expect(rows([{ k: 1 }])[save](newPath(), options)).rejects.toThrow(message);
  });

  test('overwrite removes the other partitions, and the old files of the same ones', async () => {
    const path = folderWith({
      'k=1/part-00007': '',
      'k=1/x=1/part-00000': '',
      'k=2/part-00000': '',
    });
    await rows([{ k: 1, v: 1 }]).saveAsJsonFile(path, { partitionBy: ['k'], overwrite: true });
    expect(filesIn(path)).toEqual(['_SUCCESS', 'k=1/part-00000.json']);
  });

  test('one task writes more folders than it could keep open, from more than fits', async () => {
    const [path, count, folders] = [newPath(), 60_000, 500];
    await ownContext({ master: 'local[1]', taskMemoryMb: 64 })
      .range(0, count, 1, 1)
      .map((id) => ({ id, k: id % folders, text: Buffer.alloc(500, String(id)).toString('hex') }))
      .saveAsParquetFile(path, { partitionBy: ['k'] });
    expect(filesIn(path)).toHaveLength(folders + 1);
    const found = await sc.parquetFile(path, { columns: ['id', 'k'] }).collect();
    expect(byId(found)).toEqual(
      Array.from({ length: count }, (_, id) => ({ id, k: id % folders })),
    );
    const last = found.filter(({ k }) => k === folders - 1);
    expect(last).toEqual(byId(last));
  });
});

describe('append', () => {
  test('makes the folder, and then adds files that are read after the old ones', async () => {
    const path = newPath();
    for (const lines of [['a', 'b'], [], ['c']]) {
      await rows(lines, 3).saveAsTextFile(path, { append: true });
    }
    expect(withoutIds(namesIn(path))).toEqual([
      '_SUCCESS',
      ...[0, 1, 2].map((n) => `part-0000${n}-ID`),
    ]);
    expect(await linesAt(path)).toEqual(['a', 'b', 'c']);
  });

  test('CSV files get the columns of the folder, in its order', async () => {
    const path = newPath();
    const append = (records, options?) =>
      rows(records).saveAsCsvFile(path, { append: true, ...options });
    await append([{ a: 1, b: 2 }]);
    await append([{ b: 4, a: 3 }, { b: 5 }]);
    await append([{ c: 7, a: 6 }], { columns: ['a', 'b', 'c'] });
    await expect(append([{ d: 1 }])).rejects.toThrow("has the field 'd'");
    await expect(append([[1, 2]], { columns: ['b', 'a'] })).rejects.toThrow('by position');
    expect(await linesAt(path)).toEqual(['a,b', '1,2', 'a,b', '3,4', ',5', 'a,b,c', '6,,7']);
  });

  test('a job can append to its own input', async () => {
    const path = folderWith({ 'part-00000': 'a\nb\n' });
    await sc.textFile(path).saveAsTextFile(path, { append: true });
    expect(await linesAt(path)).toEqual(['a', 'b', 'a', 'b']);
  });

  test('a retried task adds its rows once', async () => {
    const path = folderWith({ 'k=0/part-00000.txt': 'old\n' });
    await ownContext()
      .range(0, 40, 1, 1)
      .map((n) => {
        if (n === 39 && TaskContext.get().attemptNumber === 0) throw new Error('Try again');
        return { k: n % 20, n };
      })
      .saveAsTextFile(path, { append: true, partitionBy: ['k'] });
    expect(await linesAt(path)).toHaveLength(41);
    expect(await linesAt(`${path}/k=0`)).toEqual(['old', '0', '20']);
  });

  test('a failed one leaves the folder as it was, or not there', async () => {
    const [path, unused] = [folderWith({ 'part-00000': 'old', _SUCCESS: '' }), newPath()];
    for (const folder of [path, unused]) {
      await expect(rows(['a', null], 2).saveAsTextFile(folder, { append: true })).rejects.toThrow(
        'has no text',
      );
    }
    expect(namesIn(path)).toEqual(['_SUCCESS', 'part-00000']);
    expect(namesIn(dirname(unused))).toEqual([]);
  });

  test('several at once lose nothing', async () => {
    const path = newPath();
    const saves = Array.from({ length: 6 }, () =>
      rows(['a', 'b'], 2).saveAsTextFile(path, { append: true }),
    );
    await Promise.all(saves);
    expect((await linesAt(path)).sort().join('')).toBe('aaaaaabbbbbb');
    expect(namesIn(path).filter((name) => !name.startsWith('part-'))).toEqual(['_SUCCESS']);
  });

  test.each([
    [{ '_delta_log/00000000000000000000.json': '{}' }, undefined, 'is a Delta table'],
    [{ 'metadata/v1.metadata.json': '{}' }, undefined, 'is an Iceberg table'],
    [{ 'a=1/b=1/part-00000': '{}' }, ['b', 'a'], "is partitioned by [ 'a', 'b' ]"],
    [{ 'a=1/part-00000': '{}' }, undefined, "is partitioned by [ 'a' ]"],
    [{ 'part-00000': '{}' }, ['a'], 'holds files that are not partitioned'],
  ])('a folder with %j is refused for partitionBy %j', async (files, partitionBy, message) => {
    const path = folderWith(files);
    const before = namesIn(path);
    await expect(
      rows([{ a: 1, b: 1, c: 1 }]).saveAsJsonFile(path, { append: true, partitionBy }),
    ).rejects.toThrow(message);
    expect(namesIn(path)).toEqual(before);
  });
});

describe("overwrite: 'partitions'", () => {
  const replacing = { partitionBy: ['day', 'city'], overwrite: 'partitions' };

  test('replaces only the folders that are written, however another tool spelt them', async () => {
    const path = folderWith({
      'day=1/city=New%20York/part-00000.txt': 'replaced\n',
      'day=1/city=Oslo/part-00000.txt': 'same day\n',
      'day=2/city=New%20York/part-00000.txt': 'same city\n',
    });
    const records = [1, 3].map((day) => ({ day, city: 'New York', line: `new ${day}` }));
    await rows(records).saveAsTextFile(path, replacing);
    expect(await linesAt(path)).toEqual(['new 1', 'same day', 'same city', 'new 3']);
    expect(namesIn(`${path}/day=1`)).toEqual(['city=New%20York', 'city=Oslo']);
  });

  test('jobs for different days can run at once, and again', async () => {
    const path = newPath();
    const days = [1, 2, 3, 4];
    const save = (line) => (day) =>
      rows([{ day, city: 'Oslo', line }]).saveAsTextFile(path, replacing);
    await Promise.all(days.map(save('first')));
    await Promise.all(days.slice(1).map(save('second')));
    expect(await linesAt(path)).toEqual(['first', 'second', 'second', 'second']);
  });
});
