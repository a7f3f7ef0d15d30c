import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sc, seeded, testPublicFiles } from '../../support/files.ts';
import { columnFile, rowsOf, TOOLS_FILES, toolsFile, unusualFile } from './parquet-files.ts';

const AS_TEXT = { bigint: true, decimals: 'string', dates: 'string' };
const read = (path, options = AS_TEXT) => sc.parquetFile(path, options).collect();

test.each(TOOLS_FILES)('the dates of %s keep every digit as text', async (name) =>
  expect(await read(toolsFile(name))).toEqual(rowsOf(name, AS_TEXT)),
);

test('what no Date holds is read as text', async () => {
  expect(await read(unusualFile('infinite'))).toEqual([
    { day: '-infinity', us: '-infinity', ns: '-infinity' },
    { day: '2026-03-01', us: '2026-03-01T00:00:00.000Z', ns: '2026-03-01T00:00:00.000Z' },
    { day: 'infinity', us: 'infinity', ns: 'infinity' },
  ]);
  expect(await read(unusualFile('far'))).toEqual([
    { day: '+290000-12-30', us: '+290000-12-30T23:00:00.000001Z' },
  ]);
});

testPublicFiles('more/parquet-unusual', /^int96/, async (path) =>
  expect((await read(path)).map(({ a }) => a)).toEqual([
    '2024-01-01T20:34:56.123456Z',
    '2024-01-01T01:00:00.000Z',
    '9999-12-31T03:00:00.000Z',
    '2024-12-30T23:00:00.000Z',
    null,
    '+290000-12-30T23:00:00.000Z',
  ]),
);

test('the text of a whole millisecond is that of its Date', async () => {
  const dates = fc.sample(fc.date({ noInvalidDate: true }), seeded(500));
  const type = { type: 'INT64', converted_type: 'TIMESTAMP_MILLIS' };
  const path = columnFile(
    type,
    dates.map((date) => BigInt(+date)),
  );
  expect(await read(path)).toEqual(dates.map((date) => ({ v: date.toISOString() })));
});

test('a filter compares the text, not the bounds of the numbers', async () => {
  const rows = sc.parquetFile(unusualFile('infinite'), AS_TEXT);
  expect(await rows.filter(({ day }) => day >= '2026').count()).toBe(2);
});

test('JSON that cannot be parsed is read as text', async () => {
  const v = '[1,2,]';
  const path = columnFile({ type: 'BYTE_ARRAY', converted_type: 'JSON' }, [Buffer.from(v)]);
  await expect(read(path)).rejects.toThrow("{ json: 'string' }");
  expect(await read(path, { json: 'string' })).toEqual([{ v }]);
});
