// The types of saved Parquet columns. Footers are read by hyparquet, which shares no code with us.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { halfBits, nearestHalf } from '../../../src/executor/formats/parquet/types/half-floats.ts';
import { leafType } from '../../../src/executor/formats/parquet/types/leaf-types.ts';
import { Gatherer } from '../../../src/executor/formats/parquet/writer/gatherer.ts';
import {
  fileWith,
  fixture,
  folderWith,
  namesIn,
  newPath,
  savedPart,
  sc,
  seeded,
} from '../../support/files.ts';

const DUCKDB = fixture('saving/duckdb.parquet');
const bufferOf = (bytes) => new Uint8Array(bytes).buffer;

/** The stored type and the annotation of each leaf, in order. */
function leavesIn(path) {
  const { schema } = parquetMetadata(bufferOf(readFileSync(path)));
  return schema
    .filter(({ type, name }) => type && !/^(metadata|typed_value)$/.test(name))
    .map(({ name, type, type_length, converted_type, logical_type: logical, precision, scale }) =>
      [
        name,
        type,
        type_length,
        converted_type ?? logical?.type,
        precision,
        scale,
        logical?.unit,
        logical?.isAdjustedToUTC,
      ]
        .filter((part) => part !== undefined && part !== 'INT_64')
        .join(' '),
    );
}

/** A variant that we write is not shredded, and so has fewer leaves. */
const unshredded = (leaves) => leaves.filter((leaf) => leaf !== 'value BYTE_ARRAY');

async function saved(rdd, options = {}) {
  const path = newPath();
  await rdd.saveAsParquetFile(path, options);
  const part = `${path}/${namesIn(path)[1]}`;
  return { path, leaves: leavesIn(part), rows: await sc.parquetFile(path).collect() };
}

describe('from Parquet to Parquet', () => {
  test.each(['duckdb', 'pyarrow'])(
    "each of %s's columns keeps its type and its values",
    async (tool) => {
      const source = fixture(`saving/${tool}.parquet`);
      const rows = sc
        .parquetFile(source)
        .map((row) => ({ ...row }))
        .repartition(1);
      const copy = await saved(rows);
      expect(unshredded(copy.leaves)).toEqual(unshredded(leavesIn(source)));
      expect(copy.rows).toEqual(await rows.collect());
    },
  );

  test('a column keeps its type under a new name, and inside a group', async () => {
    const groups = sc
      .parquetFile(DUCKDB)
      .map((row) => ({ on: row.day, whole: row.whole, price: row.d4 }))
      .groupBy(() => 0, 1)
      .map(([, rows]) => ({ rows }))
      .map(Object);
    expect((await saved(groups)).leaves).toEqual([
      'on INT32 DATE',
      'whole DOUBLE',
      'price INT32 DECIMAL 4 2',
    ]);
  });

  test('a column whose values no longer fit, in any partition, gets the type that they suggest', async () => {
    const changed = sc
      .parquetFile(DUCKDB)
      .repartition(3)
      .map(({ i8, f32, d4, d15, day, uuid, document }) => ({
        i8: i8 === 2 ? 128 : i8,
        f32: f32 + 0.1,
        d4: d4 / 8,
        d15: d15.toFixed(2),
        day: new Date(day.getTime() + Number(i8 === 1)),
        uuid: uuid.toUpperCase(),
        document: JSON.stringify(document),
      }));
    const copy = await saved(changed);
    expect(copy.leaves).toEqual([
      'i8 INT64',
      'f32 DOUBLE',
      'd4 DOUBLE',
      'd15 BYTE_ARRAY UTF8',
      'day INT64 TIMESTAMP_MILLIS',
      'uuid BYTE_ARRAY UTF8',
      'document BYTE_ARRAY UTF8',
    ]);
    expect(copy.rows).toEqual(await changed.collect());
  });

  test('columns that were read as text or BigInts keep every digit', async () => {
    const schema = { price: 'decimal(38,12)', count: 'uint64' };
    const rows = [{ price: '-12345678901234567890123456.123456789012', count: 2n ** 64n - 1n }];
    const [source, copy] = [newPath(), newPath()];
    const read = (path) => sc.parquetFile(path, 1, { decimals: 'string', bigint: true });
    await sc.parallelize(rows, 1).saveAsParquetFile(source, { schema });
    await read(source).saveAsParquetFile(copy);
    expect(leavesIn(`${copy}/part-00000`)).toEqual(leavesIn(`${source}/part-00000`));
    expect(await read(copy).collect()).toEqual(rows);
  });

  test('timestamps that were read as text keep every digit, and JSON its spelling', async () => {
    const schema = { at: 'timestamp(ns)', until: 'day', document: 'json' };
    const row = { at: '1960-01-01T00:00:00.123456789Z', until: 'infinity', document: { a: 1 } };
    const [source, copy] = [newPath(), newPath()];
    const read = (path) => sc.parquetFile(path, 1, { dates: 'string', json: 'string' });
    await sc.parallelize([row], 1).saveAsParquetFile(source, { schema });
    await read(source).saveAsParquetFile(copy);
    expect(leavesIn(`${copy}/part-00000`)).toEqual(leavesIn(`${source}/part-00000`));
    expect(await read(copy).collect()).toEqual([{ ...row, document: '{"a":1}' }]);
  });

  test('functions are captured when the save is called, and run once', async () => {
    const calls = sc.longAccumulator();
    let label = 'before';
    const saving = saved(sc.parquetFile(DUCKDB, 1).map(({ i8 }) => (calls.add(1), { i8, label })));
    label = 'after';
    expect((await saving).rows[0]).toEqual({ i8: -3, label: 'before' });
    expect(calls.value).toBe(6);
  });

  test('a persisted input is saved after its files have been replaced', async () => {
    const { path } = await saved(sc.parallelize([{ a: 1 }], 1));
    const rows = sc.parquetFile(path).cache();
    await rows.count();
    for (let i = 0; i < 2; i++) await rows.saveAsParquetFile(path, { overwrite: true });
    expect(await sc.parquetFile(path).collect()).toEqual([{ a: 1 }]);
  });
});

describe('an append', () => {
  const append = (records, path, options) =>
    sc.parallelize(records, 2).saveAsParquetFile(path, { append: true, ...options });
  const foreignFolder = () => folderWith({ 'data_0.parquet': readFileSync(DUCKDB) });

  test("gives new files the folder's columns, types and extension, and then its own columns", async () => {
    const path = foreignFolder();
    const row = { extra: 1, whole: 2, d4: '0.5', day: '2026-02-01', document: { b: [1] }, i8: 3n };
    await append([row], path);
    const added = namesIn(path).at(-1);
    expect(added).toMatch(/^part-00000-\w+\.parquet$/);
    expect(unshredded(leavesIn(`${path}/${added}`))).toEqual([
      ...unshredded(leavesIn(DUCKDB)),
      'extra INT64',
    ]);
    expect(await sc.parquetFile(`${path}/${added}`).collect()).toMatchObject([
      { ...row, d4: 0.5, day: new Date(row.day), i8: 3, list: null },
    ]);
  });

  test.each([
    [{ i32: 1.5 }, {}, "record.i32 is 1.5, but in the folder's files it is of the type 'int32'"],
    [{ list: [2 ** 31] }, {}, 'record.list[] is 2147483648'],
    [{ d4: 0.125 }, {}, "it is of the type 'decimal(4,2)'"],
    [{ whole: 'a' }, {}, "record.whole is of the type 'string'"],
    [{ struct: [] }, {}, 'record.struct is an array'],
    [{ i32: 1 }, { schema: { i32: 'integer' } }, "record.i32 is of the type 'integer'"],
  ])('of %j with %j is refused', async (row, options, message) => {
    const path = foreignFolder();
    await expect(append([row], path, options)).rejects.toThrow(message);
    expect(namesIn(path)).toEqual(['data_0.parquet']);
  });

  test.each([{}, { schema: { price: 'decimal(4, 2)' } }])(
    'to a partition, with %j, has the types of the others',
    async (options) => {
      const path = newPath();
      const replacing = { partitionBy: ['k'], append: false, overwrite: 'partitions' };
      const schema = { price: 'decimal(4,2)', weight: 'number' };
      await append([{ k: 1, price: 1.5, weight: 1 }], path, { ...replacing, schema });
      await append([{ k: 2, price: 2, weight: 2 }], path, { ...replacing, ...options });
      expect(leavesIn(`${path}/k=2/${namesIn(`${path}/k=2`)}`)).toEqual([
        'price INT32 DECIMAL 4 2',
        'weight DOUBLE',
      ]);
    },
  );

  test('of another format is refused', async () => {
    const rows = sc.parallelize([{ a: 1 }]);
    await expect(rows.saveAsCsvFile(foreignFolder(), { append: true })).rejects.toThrow(
      '.csv files cannot be added',
    );
    await expect(append([{ a: 1 }], folderWith({ 'part-00000': 'a\n1\n' }))).rejects.toThrow(
      'Parquet',
    );
  });

  test('to SequenceFiles keeps their classes', async () => {
    const path = newPath();
    await sc.parallelize([['a', 0.5]], 1).saveAsSequenceFile(path);
    await sc.parallelize([['b', 1]], 1).saveAsSequenceFile(path, { append: true });
    expect(String(readFileSync(`${path}/${namesIn(path).at(-1)}`))).toContain('DoubleWritable');
  });
});

describe('a schema', () => {
  const day = new Date('1969-12-31');
  const uuid = '0123abcd-0000-0000-0000-00000000000f';

  test.each([
    ['int8', [-128, 127], 'INT32 INT_8'],
    ['int32', [-(2 ** 31), 2 ** 31 - 1], 'INT32 INT_32'],
    ['uint32', [0, 2 ** 32 - 1], 'INT32 UINT_32'],
    ['float32', [0.1, -Infinity], 'FLOAT', [Math.fround(0.1), -Infinity]],
    ['decimal(4,2)', [0.1 + 0.2, -99.99], 'INT32 DECIMAL 4 2', [0.3, -99.99]],
    ['decimal(12, 2)', [0.1 + 0.2, '-1.50', 7n, 1e3], 'INT64 DECIMAL 12 2', [0.3, -1.5, 7, 1000]],
    ['decimal(30,20)', [-1e9, 1e-7], 'FIXED_LEN_BYTE_ARRAY 13 DECIMAL 30 20'],
    ['day', [day, '1969-12-31'], 'INT32 DATE', [day, day]],
    ['timestamp(ns)', ['1969-12-31T01:00+01:00', day], 'INT64 TIMESTAMP NANOS true', [day, day]],
    ['localTimestamp(us)', [day], 'INT64 TIMESTAMP_MICROS MICROS false'],
    ['time(ms)', [0, 86_399_999], 'INT32 TIME_MILLIS MILLIS false'],
    ['uuid', [uuid.toUpperCase()], 'FIXED_LEN_BYTE_ARRAY 16 UUID', [uuid]],
    ['json', [{ a: [1] }, 'text', 5], 'BYTE_ARRAY JSON'],
  ])('can name %s', async (type, values, leaf, read = values) => {
    const rowsOf = (all) => [...all, null, ...all, ...all].map((x) => ({ x }));
    const copy = await saved(sc.parallelize(rowsOf(values), 1), { schema: { x: type } });
    expect(copy.leaves).toEqual([`x ${leaf}`]);
    expect(copy.rows).toEqual(rowsOf(read));
  });

  test.each([
    ['int8', 128],
    ['uint32', -1],
    ['uint64', -1n],
    ['float32', 1e39],
    ['decimal(4,2)', 100],
    ['decimal(4,2)', 0.125],
    ['decimal(4,2)', NaN],
    ['decimal(4,2)', '1,5'],
    ['day', new Date(1)],
    ['day', '2026-02-30'],
    ['timestamp(ns)', new Date('2263-01-01')],
    ['timestamp(ms)', '2026-01-01T00:00:00.0001Z'],
    ['uuid', 'none'],
    ['variant', new Map([[1, 2]])],
  ])('%s refuses %s', async (type, value) => {
    const saving = saved(sc.parallelize([{ x: [value] }], 1), { schema: { x: [type] } });
    await expect(saving).rejects.toThrow(`but must be of the type '${type}'`);
  });

  test.each(['decimal(39,0)', 'decimal(2,3)', 'int96', 'timestamp'])(
    'cannot name %s',
    async (x) => {
      await expect(saved(sc.parallelize([{}]), { schema: { x } })).rejects.toThrow(
        'schema must be',
      );
    },
  );

  test('statistics are in the order of each type', async () => {
    const schema = { u: 'uint32', d: 'decimal(4,2)', w: 'decimal(38,2)', f: 'float32' };
    const rows = [
      { u: 1, d: -1.5, w: -1e30, f: -0.5 },
      { u: 2 ** 32 - 1, d: 2, w: 2, f: 2 },
    ];
    const bytes = await savedPart(rows, (rdd, path) => rdd.saveAsParquetFile(path, { schema }));
    const [u, ...others] = parquetMetadata(bufferOf(bytes)).row_groups[0].columns.map(
      ({ meta_data: { statistics } }) => [statistics.min_value, statistics.max_value],
    );
    expect(u.map((bound) => bound >>> 0)).toEqual([1, 2 ** 32 - 1]);
    expect(others).toEqual([
      [-1.5, 2],
      [expect.closeTo(-1e30, -16), 2],
      [-0.5, 2],
    ]);
    expect((await parquetReadObjects({ file: bufferOf(bytes) }))[1]).toEqual(rows[1]);
  });
});

test('a changed byte in a page is an error', async () => {
  const bytes = await savedPart([{ text: 'a hundred' }], (rdd, path) =>
    rdd.saveAsParquetFile(path, { compression: 'none' }),
  );
  bytes[bytes.indexOf('hundred')] ^= 1;
  await expect(sc.parquetFile(fileWith(bytes)).collect()).rejects.toThrow('checksum');
});

describe('conversions', () => {
  function stored(type, value) {
    const gatherer = new Gatherer({ x: type }, undefined);
    gatherer.add({ x: value });
    const { values } = gatherer.take().values.fields.get('x');
    return BigInt(leafType(type).convert(values, false).array[0]);
  }

  test('the text of any decimal gives its digits', () => {
    const limit = 10n ** 38n - 1n;
    const check = fc.property(fc.bigInt(-limit, limit), fc.nat(38), (unscaled, scale) => {
      const digits = String(unscaled)
        .replace('-', '')
        .padStart(scale + 1, '0');
      const point = digits.length - scale;
      const text = `${unscaled < 0 ? '-' : ''}${digits.slice(0, point)}.${digits.slice(point)}`;
      expect(stored(`decimal(38,${scale})`, text)).toBe(unscaled);
      expect(stored(`decimal(38,${scale})`, `${unscaled}e-${scale}`)).toBe(unscaled);
    });
    fc.assert(check, seeded(200));
  });

  test('the text of any Date gives its time', () => {
    const check = fc.property(fc.date({ noInvalidDate: true }), fc.nat(999), (date, micros) => {
      const text = date.toISOString().replace('Z', `${String(micros).padStart(3, '0')}Z`);
      expect(stored('timestamp(us)', text)).toBe(BigInt(date.getTime()) * 1000n + BigInt(micros));
    });
    fc.assert(check, seeded(200));
  });

  test('every half float keeps its bits', async () => {
    const { parseFloat16 } = await import('hyparquet/src/convert.js');
    const changed = Array.from({ length: 2 ** 16 }, (_, bits) => bits).filter((bits) => {
      const value = parseFloat16(Uint8Array.of(bits, bits >> 8));
      return !Number.isNaN(value) && halfBits(nearestHalf(value)) !== bits;
    });
    expect(changed).toEqual([]);
  });
});
