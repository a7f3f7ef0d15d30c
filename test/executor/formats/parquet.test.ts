import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { parquetMetadata } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { ownContext } from '../../support/context.ts';
import {
  fileWith,
  folderWith,
  newPath,
  savedPart,
  sc,
  testPublicFiles,
} from '../../support/files.ts';

const partOf = (records, options?) =>
  savedPart(records, (rdd, path) => rdd.saveAsParquetFile(path, options));
const written = (options) => Buffer.from(parquetWriteBuffer(options));

/** A value as DuckDB prints it. */
function printed(value) {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Date) return value.toISOString().replace('T', ' ').slice(0, 19);
  if (value instanceof Uint8Array) {
    const escaped = (byte) => `\\x${Buffer.of(byte).toString('hex').toUpperCase()}`;
    return [...value]
      .map((byte) => (byte < 32 ? escaped(byte) : String.fromCharCode(byte)))
      .join('');
  }
  if (value instanceof Map) return printed([...value].map(([key, value]) => ({ key, value })));
  if (Array.isArray(value)) return value.map(printed);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, printed(part)]));
}

async function readsAsDuckDbDoes(path) {
  const expected = JSON.parse(readFileSync(path.replace(/parquet$/, 'expected.json'), 'utf8'));
  const rows = await sc.parquetFile(path, 3, { bigint: true, decimals: 'string' }).collect();
  expect(printed(rows)).toEqual(expected);
}
testPublicFiles('parquet', /\.parquet$/, readsAsDuckDbDoes);
testPublicFiles('more/parquet', /\.parquet$/, readsAsDuckDbDoes);

/** For each unusual file, the number of rows that pyarrow reads, and some fields of the last. */
const UNUSUAL = {
  'datapage_v2_empty_datapage.snappy': [1, { value: null }],
  'nation.dict-malformed': [25, { nation_key: 24, name: Buffer.from('UNITED STATES') }],
  repeated_no_annotation: [6, { phoneNumbers: { phone: [{ number: 1111111111 }, {}, {}] } }],
  repeated_primitive_no_list: [4, { group_of_lists: { Int32_list_in_group: [5, 6, 7, 8] } }],
};
testPublicFiles('more/parquet-unusual', /^(?!int96)/, async (path) => {
  const [count, last] = UNUSUAL[basename(path, '.parquet')];
  const rdd = sc.parquetFile(path, 3);
  const rows = await rdd.collect();
  expect([await rdd.count(), rows.length, rows.at(-1)]).toMatchObject([count, count, last]);
});
testPublicFiles('more/parquet-unusual', /^int96/, (path) =>
  expect(sc.parquetFile(path).collect()).rejects.toThrow(
    'the timestamp +290000-12-30T23:00:00.000Z in a, which no Date can hold',
  ),
);

const FULL = {
  text: '\ufeffé',
  whole: 2 ** 40,
  real: 0.5,
  yes: true,
  at: new Date(-1),
  bytes: Buffer.of(0, 255),
  lists: [[1, null], [], null],
  map: new Map([
    [1, { tags: ['a'] }],
    [2, null],
  ]),
  inner: { deep: { n: 1 }, empty: [] },
};
const NULLS = Object.fromEntries(Object.keys(FULL).map((name) => [name, null]));

test.each(['snappy', 'gzip', 'zstd', 'none'])(
  'nested rows come back, with %s',
  async (compression) => {
    const path = newPath();
    await sc.parallelize([{}, FULL, NULLS], 4).saveAsParquetFile(path, { compression });
    expect(await sc.parquetFile(path).collect()).toEqual([NULLS, FULL, NULLS]);
  },
);

test('all parts have one schema, and each record is computed once to find it', async () => {
  const calls = sc.longAccumulator();
  const path = newPath();
  await sc
    .parallelize([1, 1.5], 2)
    .map((n) => (calls.add(1), { n }))
    .saveAsParquetFile(path);
  const typeIn = (name) =>
    parquetMetadata(new Uint8Array(readFileSync(`${path}/${name}`)).buffer).schema[1].type;
  expect(['part-00000', 'part-00001'].map(typeIn)).toEqual(['DOUBLE', 'DOUBLE']);
  expect(calls.value).toBe(2);
  expect(sc.getPersistentRDDs().size).toBe(0);
});

test.each([
  [
    [{ a: { b: 1 } }, { a: { b: 'x' } }],
    {},
    'record.a.b is sometimes a number and sometimes a string',
  ],
  [[['word', 1]], {}, 'cannot be a row'],
  [[{ a: /x/ }], {}, 'record.a is /x/'],
  [[{ a: 2n ** 63n }], {}, 'within 64 bits'],
  [
    [{ a: 1.5 }],
    { schema: { a: 'integer' } },
    "record.a is 1.5, but must be of the type 'integer'",
  ],
  [[{ a: 1, b: 2 }], { schema: { a: 'integer' } }, 'no fields but a'],
  [[], {}, 'Name them in the schema option'],
])('refuses to write case %#', (records, options, message) =>
  expect(partOf(records, options)).rejects.toThrow(message),
);

test('a large partition is written as several row groups', async () => {
  const path = newPath();
  const rows = sc.range(0, 40, 1, 1).map((n) => ({ n, text: String(n).padEnd(2 ** 20) }));
  await rows.saveAsParquetFile(path, { schema: { n: 'integer', text: 'string' } });
  const counts = await sc
    .parquetFile(path, 9)
    .mapPartitions((all) => [all.toArray().length])
    .collect();
  expect(counts.filter(Boolean)).toEqual([16, 16, 8]);
});

test('tasks share the row groups, and fetch only the columns asked for', async () => {
  const ids = Array.from({ length: 100 }, (_, id) => id);
  const columnData = [
    { name: 'wide', data: ids.map((id) => String(id).padEnd(50_000)) },
    { name: 'id', data: ids },
  ];
  const bytes = written({ columnData, rowGroupSize: 10, codec: 'UNCOMPRESSED', statistics: false });
  const context = ownContext();
  let fetched = 0;
  context.addSparkListener(({ metrics }) => (fetched += metrics?.inputBytes ?? 0));
  const rows = context.parquetFile(fileWith(bytes), 5, { columns: ['id'] });
  const partitions = await rows.glom().collect();
  expect(partitions.flat()).toEqual(ids.map((id) => ({ id })));
  expect(partitions.every(({ length }) => length > 0)).toBe(true);
  expect(fetched).toBeGreaterThan(0);
  expect(fetched).toBeLessThan(bytes.length / 20);
  await expect(sc.parquetFile(fileWith(bytes), { columns: ['ID'] }).count()).rejects.toThrow(
    "no column 'ID'. Choose among: wide, id",
  );
});

test('no integer or decimal is rounded', async () => {
  const long = fileWith(await partOf([{ n: 2n ** 60n }]));
  await expect(sc.parquetFile(long).collect()).rejects.toThrow('{ bigint: true }');
  expect(await sc.parquetFile(long, { bigint: true }).collect()).toEqual([{ n: 2n ** 60n }]);

  const column = {
    name: 'd',
    type: 'INT64',
    converted_type: 'DECIMAL',
    scale: 2,
    precision: 18,
    repetition_type: 'REQUIRED',
  };
  const schema = [{ name: 'root', num_children: 1 }, column];
  const decimals = sc.parquetFile.bind(
    sc,
    fileWith(written({ schema, columnData: [{ name: 'd', data: [-5n, 10n ** 17n + 1n] }] })),
  );
  await expect(decimals().collect()).rejects.toThrow("{ decimals: 'string' }");
  expect(await decimals({ decimals: 'string' }).collect()).toEqual([
    { d: '-0.05' },
    { d: '1000000000000000.01' },
  ]);
});

test('key=value folders below the path become fields', async () => {
  const part = await partOf([{ n: 1 }]);
  const folder = folderWith({
    'run=1/year=2025/zip=01234/a': part,
    'run=1/year=2026/zip=a%2Fb/a': part,
    'run=1/year=__HIVE_DEFAULT_PARTITION__/zip=5/a': part,
  });
  expect(await sc.parquetFile(`${folder}/run=1`).collect()).toEqual([
    { n: 1, year: 2025, zip: '01234' },
    { n: 1, year: 2026, zip: 'a/b' },
    { n: 1, year: null, zip: '5' },
  ]);
  const years = sc.parquetFile(`${folder}/run=1/year=2*`, { columns: ['year'] });
  expect(await years.collect()).toEqual([{ year: 2025 }, { year: 2026 }]);
});

test('a file that is cut short is an error that names it', async () => {
  const path = fileWith((await partOf([FULL])).subarray(0, -9));
  await expect(sc.parquetFile(path).count()).rejects.toThrow(
    `${path} is damaged, or is not a Parquet file`,
  );
});

test('a page header that lacks its lengths is an error, not an endless loop', async () => {
  const bytes = await partOf([{ n: 1 }, { n: 2 }], { compression: 'none' });
  // In Thrift, this is the field after the encoding, and a zero ends the header before it.
  bytes[bytes.indexOf(Buffer.of(0x15, 0, 0x15, 4, 0x15, 0, 0)) + 2] = 0;
  await expect(sc.parquetFile(fileWith(bytes)).collect()).rejects.toThrow('has a wrong header');
});

test('a run of a billion levels is an error, not an exhausted heap', async () => {
  const bytes = await partOf([{ n: 1 }, { n: 2 }], { compression: 'none' });
  const headerEnd = Buffer.of(0x15, 4, 0x15, 0, 0, 0);
  // The header gives the levels six bytes, and they begin with the length of one run.
  bytes.set([0x15, 12, 0x15, 0, 0, 0, 0xfe, 0xff, 0xff, 0xff, 0x07], bytes.indexOf(headerEnd));
  // The checksum, field 4 of the header, becomes the unused field 6, and the next stays field 8.
  bytes[10] = 0x35;
  bytes[bytes.indexOf(Buffer.of(0x4c, 0x15), 11)] = 0x2c;
  await expect(sc.parquetFile(fileWith(bytes)).collect()).rejects.toThrow('longer than its page');
});
