import { readFileSync } from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { fileWith, sc } from '../../support/files.ts';
import { columnFile, rowsOf, TOOLS_FILES, toolsFile } from './parquet-files.ts';
import { unusualFile, withFooter } from './parquet-files.ts';

const EXACT = { bigint: true, decimals: 'string' };
const valuesIn = async (path, options?) =>
  (await sc.parquetFile(path, options).collect()).map(({ v }) => v);
/** The columns that need no option. */
const narrowColumns = (name) =>
  Object.keys(rowsOf(name)[0] ?? {}).filter((column) => !column.startsWith('wide'));

describe.each(TOOLS_FILES)('%s', (name) => {
  const path = toolsFile(name);

  test('has the values that pyarrow reads', async () => {
    expect(await sc.parquetFile(path, 3, EXACT).collect()).toEqual(rowsOf(name, EXACT));
    expect(await sc.parquetFile(path).count()).toBe(rowsOf(name).length);
  });

  test('has them as numbers by default', async () => {
    const columns = narrowColumns(name);
    const narrowed = (row) => Object.fromEntries(columns.map((column) => [column, row[column]]));
    expect(await sc.parquetFile(path, { columns }).collect()).toEqual(rowsOf(name).map(narrowed));
  });
});

test.each([
  ['wide_i64', '{ bigint: true }'],
  ['wide_u64', '{ bigint: true }'],
  ['wide_d76', "{ decimals: 'string' }"],
])('%s is an error that names its way out', async (column, wayOut) => {
  const path = toolsFile('pyarrow.snappy.parquet');
  await expect(sc.parquetFile(path, { columns: [column] }).collect()).rejects.toThrow(wayOut);
});

test.each([
  ['infinite', 'day', 'date -infinity'],
  ['infinite', 'us', 'timestamp -infinity'],
  ['infinite', 'ns', 'timestamp -infinity'],
  ['far', 'day', 'date +290000-12-30'],
  ['far', 'us', 'timestamp +290000-12-30T23:00:00.000001Z'],
])('the %s %s is an error, not an invalid Date', async (name, column, value) => {
  const path = unusualFile(name);
  await expect(sc.parquetFile(path, { columns: [column] }).collect()).rejects.toThrow(
    `${path} has the ${value} in ${column}, which no Date can hold. Pass { dates: 'string' }.`,
  );
});

test('the first and the last Date are read', async () => {
  const type = { type: 'INT64', converted_type: 'TIMESTAMP_MICROS' };
  const edges = columnFile(type, [-8_640n * 10n ** 15n, 8_640n * 10n ** 15n + 999n]);
  expect(await valuesIn(edges)).toEqual([new Date(-8.64e15), new Date(8.64e15)]);
  await expect(valuesIn(columnFile(type, [-8_640n * 10n ** 15n - 1n]))).rejects.toThrow('no Date');
});

test.each([
  ['interval', [{ months: 12, days: 3, milliseconds: 5123 }]],
  [
    'geometry',
    [
      { type: 'Point', coordinates: [1, 2] },
      {
        type: 'LineString',
        coordinates: [
          [1, 2, 3],
          [4, 5, 6],
        ],
      },
    ],
  ],
])('reads %s', async (name, values) => expect(await valuesIn(unusualFile(name))).toEqual(values));

test('columns that share a name are all kept', async () => {
  const rows = await sc.parquetFile(unusualFile('repeated-name')).collect();
  expect(rows).toEqual([{ a: 1, a_2: 2, a_1: 3 }]);
});

const bytesOf = (text) => new Uint8Array(Buffer.from(text));

test.each([
  [{ type: 'INT32', logical_type: { type: 'DATE' } }, 1, new Date('1970-01-02')],
  [{ type: 'INT32', converted_type: 'TIME_MILLIS' }, 1500, 1500],
  [{ type: 'INT64', converted_type: 'TIME_MICROS' }, 1500n, 1.5],
  [{ type: 'INT64', converted_type: 'TIMESTAMP_MICROS' }, -1n, new Date(-1)],
  [{ type: 'INT32', converted_type: 'UINT_32' }, -1, 2 ** 32 - 1],
  [{ type: 'BYTE_ARRAY', converted_type: 'ENUM' }, bytesOf('a'), 'a'],
  [
    { type: 'BYTE_ARRAY', converted_type: 'BSON' },
    bytesOf('\x05\0\0\0\0'),
    Buffer.of(5, 0, 0, 0, 0),
  ],
  [{ type: 'BYTE_ARRAY', logical_type: { type: 'JSON' } }, bytesOf('[1]'), [1]],
  [
    {
      type: 'FIXED_LEN_BYTE_ARRAY',
      type_length: 12,
      converted_type: 'INTERVAL',
      logical_type: { type: 'NULL' },
    },
    new Uint8Array(Uint32Array.of(1, 2, 3).buffer),
    { months: 1, days: 2, milliseconds: 3 },
  ],
])('reads the annotation %j', async (element, stored, value) =>
  expect(await valuesIn(columnFile(element, [stored]))).toEqual([value]),
);

describe('a JSON column', () => {
  const fileOf = (text) =>
    columnFile({ type: 'BYTE_ARRAY', converted_type: 'JSON' }, [bytesOf(text)]);

  test.each([
    '[0.30000000000000004,0.10000000000000001,0.1000000000000000055511,5e-324,0e999]',
    '{"12345678901234567890.5":"\\"0.12345678901234567890123"}',
    '1.50000000000000000000000000',
  ])('reads %s, which loses nothing', async (text) =>
    expect(await valuesIn(fileOf(text))).toEqual([JSON.parse(text)]),
  );

  test.each([
    ['1234567890123456789', { bigint: true }, 1234567890123456789n],
    ['-0.12345678901234567890123', { decimals: 'string' }, '-0.12345678901234567890123'],
    ['12345678901234567.89', { decimals: 'string' }, '12345678901234567.89'],
    ['1e400', { decimals: 'string' }, '1e400'],
    ['1e-400', { decimals: 'string' }, '1e-400'],
  ])('keeps the digits of %s, or is an error', async (number, options, value) => {
    const path = fileOf(`{"a":[${number},1.5]}`);
    await expect(valuesIn(path)).rejects.toThrow(`Pass { ${Object.keys(options)}: `);
    expect(await valuesIn(path, options)).toEqual([{ a: [value, 1.5] }]);
  });
});

test.each([
  ['the item is the repeated field', ['repeated element'], [1, 2]],
  ['a group named array is the item', ['repeated array/', 'required n'], [{ n: 1 }, { n: 2 }]],
  ['a group named v_tuple is the item', ['repeated v_tuple/', 'required n'], [{ n: 1 }, { n: 2 }]],
  ["Hive's bag wraps the item", ['repeated bag/', 'required array_element'], [1, 2]],
  ['a group of one repeated field is the item', ['repeated a/', 'repeated n'], [{ n: [1, 2] }]],
])('in an old list, %s', async (_, lines, list) => {
  const elementOf = (line) => {
    const [repetition, name] = line.split(/[ /]/);
    const kind = line.endsWith('/') ? { num_children: 1 } : { type: 'INT32' };
    return { name, repetition_type: repetition.toUpperCase(), ...kind };
  };
  const outer = { ...elementOf('optional v/'), converted_type: 'LIST' };
  const modern = [outer, elementOf('repeated list/')];
  const inner = [{ ...elementOf('required element/'), converted_type: 'LIST' }, modern[1]];
  const isNested = lines[1] === 'repeated n';
  const root = { name: 'root', num_children: 1 };
  // A modern list with the same levels is written, and then given the old schema.
  const bytes = parquetWriteBuffer({
    schema: [root, ...modern, ...(isNested ? inner : []), elementOf('required element')],
    columnData: [{ name: 'v', data: [isNested ? [[1, 2]] : [1, 2], [], null] }],
  });
  const schema = [root, outer, ...lines.map(elementOf)];
  const old = withFooter(Buffer.from(bytes), (footer) => {
    footer.schema = schema;
    footer.row_groups[0].columns[0].meta_data.path_in_schema = schema.slice(1).map((e) => e.name);
  });
  expect(await valuesIn(fileWith(old))).toEqual([list, [], null]);
});

describe("Spark's old calendar", () => {
  const writtenIn = (zone) => ({
    kvMetadata: [
      { key: 'org.apache.spark.legacyDateTime', value: '' },
      { key: 'org.apache.spark.timeZone', value: zone },
    ],
  });
  const NAMES = ['0001-01-01', '1000-03-01', '1582-10-04', '1582-10-15', '2026-03-01'];
  const STORED = [-719164, -354220, -141428, -141427, 20513];
  const micros = (zone, days) =>
    columnFile(
      { type: 'INT64', converted_type: 'TIMESTAMP_MICROS' },
      days.map((day) => BigInt(day) * 86_400_000_000n),
      writtenIn(zone),
    );

  test('gives days the names that they were written with', async () => {
    const days = columnFile({ type: 'INT32', converted_type: 'DATE' }, STORED, writtenIn('CET'));
    const dates = NAMES.map((name) => new Date(name));
    expect(await valuesIn(days)).toEqual(dates);
    expect(await valuesIn(micros('UTC', STORED))).toEqual(dates);
  });

  test('is refused only for an early timestamp of another zone', async () => {
    expect(await valuesIn(micros('CET', [20513]))).toEqual([new Date('2026-03-01')]);
    await expect(valuesIn(micros('CET', STORED))).rejects.toThrow('by its old calendar in CET');
  });
});

describe('what cannot be read is refused by name, and is not called damaged', () => {
  const refusal = (path, options?) =>
    sc
      .parquetFile(path, options)
      .collect()
      .then(String, ({ message }) => message.split('\n')[0]);
  const small = () => readFileSync(columnFile({ type: 'INT32' }, [7], { codec: 'UNCOMPRESSED' }));
  const withCodec = (codec) =>
    withFooter(small(), (footer) => (footer.row_groups[0].columns[0].meta_data.codec = codec));
  /** In Thrift, a page's count of values is followed by its count of nulls, rows, and its encoding. */
  const withEncoding = (number) => {
    const bytes = small();
    bytes[bytes.indexOf(Buffer.of(0x15, 2, 0x15, 0, 0x15, 2, 0x15, 0)) + 7] = 2 * number;
    return bytes;
  };

  /** A page header starts with its type and its length, which here becomes 2^30. */
  const withVastPage = () => {
    const bytes = readFileSync(columnFile({ type: 'INT64' }, [7n], { codec: 'UNCOMPRESSED' }));
    const [start, rest] = [bytes.subarray(0, 7), bytes.subarray(8)];
    const longer = Buffer.concat([start, Buffer.of(0x80, 0x80, 0x80, 0x80, 8), rest]);
    return withFooter(
      longer,
      (footer) => (footer.row_groups[0].columns[0].meta_data.total_compressed_size += 4n),
    );
  };

  test.each([
    ['has a page in v of more than 256 MiB', () => fileWith(withVastPage())],
    ['is an encrypted Parquet file', () => unusualFile('encrypted')],
    ['is encrypted', () => unusualFile('encrypted-column')],
    ['is a summary of other Parquet files', () => unusualFile('summary')],
    ['is compressed with LZO', () => fileWith(withCodec('LZO'))],
    ['has the encoding ALP', () => fileWith(withEncoding(10))],
    ['has the encoding number 20', () => fileWith(withEncoding(20))],
  ])('it %s', async (what, make) => {
    const path = make();
    const message = await refusal(path);
    expect(message).toContain(`${path} ${what}`);
    expect(message).not.toContain('damaged');
  });

  test('the other columns of a file with an encrypted one are read', async () => {
    const rows = sc.parquetFile(unusualFile('encrypted-column'), { columns: ['open'] });
    expect(await rows.collect()).toEqual([{ open: 2 }]);
  });
});

test('a changed byte in a page with a checksum is an error', async () => {
  const bytes = readFileSync(toolsFile('pyarrow.snappy.parquet'));
  bytes[bytes.indexOf('abc')] ^= 1;
  await expect(sc.parquetFile(fileWith(bytes), EXACT).collect()).rejects.toThrow(
    'a checksum in the column fixed does not match',
  );
});
