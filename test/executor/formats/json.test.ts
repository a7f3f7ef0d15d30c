import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileWith, newPath, savedPart, sc, seeded } from '../../support/files.ts';

const recordsIn = (content, ...args) => sc.jsonFile(fileWith(content), ...args).collect();

test.each([
  ['{"a":1}\r\n\r\n {"a":2}', [{ a: 1 }, { a: 2 }]],
  ['\ufeff[{"a":1},{"a":2}]', [{ a: 1 }, { a: 2 }]],
  ['\n[\n  {"a": "],\\"\\\\"},\n  [1, [2]]\n]\n', [{ a: '],"\\' }, [1, [2]]]],
  ['[[1]\n,[2]\n]', [[1], [2]]],
  [
    '["a",1]\n["b",2]\n',
    [
      ['a', 1],
      ['b', 2],
    ],
  ],
  [' [ ] ', []],
  [
    '{"a":[NaN,-Infinity],"b":"NaN"}{"a":Infinity}\n',
    [{ a: [NaN, -Infinity], b: 'NaN' }, { a: Infinity }],
  ],
  [
    '{"id":"12345678901234567890","x":0.12345678901234567}',
    [{ id: '12345678901234567890', x: 0.12345678901234566 }],
  ],
])('%j is read', async (content, expected) => {
  for (const count of [1, 7]) expect(await recordsIn(content, count)).toEqual(expected);
});

test('one line that is an array is a record if the name or the option says so', async () => {
  expect(await sc.jsonFile(fileWith('["a",1]', 'a.jsonl')).collect()).toEqual([['a', 1]]);
  expect(await recordsIn('["a",1]', { layout: 'lines' })).toEqual([['a', 1]]);
});

test('an array over several lines is an array whatever the name', async () => {
  expect(await sc.jsonFile(fileWith('[\n1,\n2]', 'a.jsonl')).collect()).toEqual([1, 2]);
});

test('an array is streamed, though it is all on one line', async () => {
  const rows = Array.from({ length: 60_000 }, (_, n) => ({ n, text: 'é, ü' }));
  expect(await recordsIn(JSON.stringify(rows), 3)).toEqual(rows);
});

test.each([
  ['{"a":1}\n\n{"a":}\n', /data, line 3: The record is not JSON.*skipBadRecords/],
  ['[\n1,\n{"a":},\n3]', 'data, line 3: The record is not JSON'],
  ['{"a":1NaN}', 'The record is not JSON'],
  ['{"a":NaN,"b":9007199254740993}', 'bigint: true'],
  ['[1,2,]', 'The record is not JSON'],
  ['{\n"a": 1\n}\n{\n"a": x\n}', 'line 4: The record is not JSON'],
  ['{\n"a": 1\n{\n"a": 2\n}', 'line 3 starts a value before that of line 1 has ended'],
  ['{"a":1}{"a":2},', 'line 1 has a , outside any value'],
  ['[{"a":1},{"a"', 'ends before its array does'],
  ['[1] [2]', 'line 1 follows the array'],
  ['1\n{"id":-9007199254740993}', /line 2: -9007199254740993 is too large.*bigint: true/],
])('%j gets a message', (content, message) => expect(recordsIn(content)).rejects.toThrow(message));

test('bad records can be skipped and counted, but not large numbers', async () => {
  const skipBadRecords = sc.longAccumulator();
  expect(await recordsIn('1\nx\n2\n{\n', { skipBadRecords })).toEqual([1, 2]);
  expect(await recordsIn('[1,x,2]', { skipBadRecords })).toEqual([1, 2]);
  expect(skipBadRecords.value).toBe(3);
  await expect(recordsIn('9007199254740993', { skipBadRecords })).rejects.toThrow('bigint');
});

test('large whole numbers are kept as BigInts on request', async () => {
  const records = [{ id: 2n ** 63n + 1n, small: 1, text: '"12345678901234567890' }];
  const bytes = await savedPart(records, (rdd, path) => rdd.saveAsJsonFile(path));
  expect(await recordsIn(bytes, { bigint: true })).toEqual(records);
});

test('any values come back, from saved lines and from an array', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.json({ maxDepth: 2 }), { maxLength: 5 }),
      fc.integer({ min: 1, max: 9 }),
      async (texts, count) => {
        fc.pre(!/(?<![\d.])\d{16}/.test(texts.join()));
        const values = texts.map((text) => JSON.parse(text));
        const path = newPath();
        await sc.parallelize(values, 2).saveAsJsonFile(path);
        expect(await sc.jsonFile(path, count).collect()).toEqual(values);
        expect(await recordsIn(JSON.stringify(values, null, count % 3), count)).toEqual(values);
      },
    ),
    seeded(30),
  ));
