// Each case is written here, read and written again by real Spark, and read back here.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runJava } from '../../spark/java.ts';
import { sharedContext } from '../support/context.ts';

const sc = sharedContext();
const folder = mkdtempSync(join(tmpdir(), 'flashover-formats-'));
afterAll(() => rmSync(folder, { recursive: true }));

const upTo = (length, recordAt) => Array.from({ length }, (_, n) => recordAt(n));
const textOf = (n) => `${n} é 東京 😀 ${Math.sin(n)}`;

const FORMATS = {
  text: { save: 'saveAsTextFile', read: 'textFile', records: upTo(60_000, textOf) },
  csv: {
    save: 'saveAsCsvFile',
    read: 'csvFile',
    options: { escape: '\\' },
    records: upTo(500, (n) => ({
      id: String(n),
      note: [`a,"b"\n${n}`, 'c:\\d, e', '', textOf(n)][n % 4],
    })),
  },
  json: {
    save: 'saveAsJsonFile',
    read: 'jsonFile',
    options: { bigint: true },
    records: upTo(500, (n) => ({
      big: 2n ** 62n + BigInt(n),
      inner: { list: [n + 0.5] },
      text: `"\n${textOf(n)}`,
    })),
  },
  parquet: {
    save: 'saveAsParquetFile',
    read: 'parquetFile',
    records: upTo(30_000, (n) => ({
      n,
      half: n / 2,
      text: n % 5 ? textOf(n) : null,
      isEven: n % 2 === 0,
      at: new Date(1.7e12 + n),
      bytes: Buffer.of(n, 255),
      lists: [[n, null], []],
      map: n % 3 ? new Map([[n, { tag: 'x' }]]) : null,
    })),
  },
  sequence: {
    save: 'saveAsSequenceFile',
    read: 'sequenceFile',
    records: upTo(30_000, (n) => [2 ** 40 + n, textOf(n)]),
  },
};

// Spark's RDD readers need a native Hadoop library for zstd. Its table readers do not.
const CASES = [
  ['text', 'none', 'none'],
  ['text', 'gzip', 'Gzip'],
  ['text', 'none', 'BZip2'],
  ['text', 'none', 'Snappy'],
  ['text', 'none', 'Lz4'],
  ['text', 'none', 'Default'],
  ['csv', 'none', 'none'],
  ['csv', 'gzip', 'bzip2'],
  ['json', 'none', 'none'],
  ['json', 'zstd', 'gzip'],
  ['parquet', 'snappy', 'snappy'],
  ['parquet', 'gzip', 'zstd'],
  ['parquet', 'zstd', 'gzip'],
  ['parquet', 'none', 'lz4_raw'],
  ['sequence', 'none', 'none'],
  ['sequence', 'gzip', 'Default RECORD'],
  ['sequence', 'gzip', 'Gzip BLOCK'],
  ['sequence', 'none', 'BZip2 BLOCK'],
  ['sequence', 'none', 'Snappy BLOCK'],
  ['sequence', 'none', 'Lz4 BLOCK'],
].map(([format, ours, theirs], i) => ({
  format,
  ours,
  theirs,
  written: join(folder, `ours-${i}`),
  copied: join(folder, `theirs-${i}`),
}));

const TABLE =
  "SELECT 2026 AS year, 'a/b: ü' AS city, 12.30 AS price, DATE'2026-02-01' AS day, " +
  "CAST(-3 AS TINYINT) AS tiny, CAST(0.5 AS FLOAT) AS half, map('k', array(1)) AS map";

const TYPES =
  "SELECT 2026 AS year, element_at(array('a/b: ü', '..', 'NULL', 'x y%', NULL), CAST(id AS INT)) " +
  'AS city, CAST(id AS TINYINT) AS tiny, CAST(id AS INT) AS int, id, CAST(id AS DOUBLE) AS whole, ' +
  'CAST(id / 3 AS FLOAT) AS third, CAST(-id / 4 AS DECIMAL(5, 2)) AS price, ' +
  "CAST(id AS DECIMAL(38, 18)) AS wide, DATE'1969-02-01' AS day, TIMESTAMP'2026-02-01 10:00:00.5' " +
  "AS at, TIMESTAMP_NTZ'2026-02-01 10:00:00' AS clock, CAST(NULL AS ARRAY<INT>) AS nothing, " +
  `map(1, named_struct('on', DATE'2026-02-01')) AS map, parse_json('{"a":[1,"x"]}') AS document ` +
  'FROM range(1, 6)';

const inFolder = (name) => join(folder, name);

async function runSpark(commands) {
  writeFileSync(inFolder('commands'), commands.map((line) => line.join('\t')).join('\n'));
  const program = {
    sources: join(import.meta.dirname, 'formats'),
    mainClass: 'Formats',
    options: ['-XX:TieredStopAtLevel=1'],
    settings: {
      'spark.sql.warehouse.dir': inFolder('warehouse'),
      'spark.sql.session.timeZone': 'UTC',
    },
  };
  await runJava(program, [inFolder('commands')]);
}

beforeAll(async () => {
  for (const { format, ours, written } of CASES) {
    const { save, records } = FORMATS[format];
    await sc.parallelize(records, 2)[save](written, { compression: ours });
  }
  await runSpark([
    ...CASES.map(({ format, written, copied, theirs }) => [format, written, copied, theirs]),
    ['sql', TABLE, inFolder('table'), 'none'],
    ['sql', TYPES, inFolder('types'), 'none'],
  ]);
});

test.for(CASES)('$format goes to Spark as $ours and comes back as $theirs', async (example) => {
  const { read, options = {}, records } = FORMATS[example.format];
  const copied = await sc[read](example.copied, 5, options).collect();
  // Spark's tables put larger files first.
  const inOrder = (all) =>
    all.map((record) => inspect(record, { depth: null, breakLength: Infinity })).sort();
  expect(inOrder(copied)).toEqual(inOrder(records));
});

test("Spark's own types and partition folders are read", async () => {
  expect(await sc.parquetFile(join(folder, 'table')).collect()).toEqual([
    {
      year: 2026,
      city: 'a/b: ü',
      price: 12.3,
      day: new Date('2026-02-01'),
      tiny: -3,
      half: 0.5,
      map: new Map([['k', [1]]]),
    },
  ]);
});

test('Spark reads the same types and values from our copy of its table, and from our schema', async () => {
  await sc
    .parquetFile(inFolder('types'))
    .saveAsParquetFile(inFolder('kept'), { partitionBy: ['year', 'city'] });
  const schema = {
    small: 'int16',
    large: 'uint64',
    price: 'decimal(20,2)',
    day: 'day',
    at: 'timestamp(us)',
  };
  const row = { small: -1, large: 2n ** 64n - 1n, price: -0.5, day: '2026-02-01', at: new Date(1) };
  await sc.parallelize([row], 1).saveAsParquetFile(inFolder('stated'), { schema });

  const names = ['types', 'kept', 'stated'];
  await runSpark(names.map((name) => ['show', inFolder(name), inFolder(`${name}.txt`), 'none']));
  const [types, kept, stated] = names.map((name) =>
    readFileSync(inFolder(`${name}.txt`), 'utf8')
      .trim()
      .split('\n'),
  );
  expect(types).toHaveLength(6);
  expect(kept).toEqual(types);
  expect(stated).toEqual([
    'small SMALLINT,large DECIMAL(20,0),price DECIMAL(20,2),day DATE,at TIMESTAMP',
    '{"small":-1,"large":18446744073709551615,"price":-0.50,"day":"2026-02-01","at":"1970-01-01T00:00:00.001Z"}',
  ]);
});
