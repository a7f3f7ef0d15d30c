// Documents that are indented or run together, and what skipping bad records may and may not do.
import { truncateSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readJson } from '../../../src/executor/formats/json/read-json.ts';
import { fileWith, mutationsOf, sc, seeded } from '../../support/files.ts';
import { counter, scan } from '../../support/scans.ts';

const read = (text, options = {}, cuts = []) =>
  scan(readJson(options, { projection: 'all' }), text, { cuts });
const CUTS = fc
  .uniqueArray(fc.nat(300), { maxLength: 8 })
  .map((cuts) => cuts.sort((a, b) => a - b));
const STRINGS = fc.string({ unit: fc.constantFrom(...'a{}[]",:\\\n é😀'), maxLength: 4 });
const { value: VALUES } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(STRINGS, fc.nat(99), fc.constantFrom(null, true)),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(STRINGS, tie('value'), { maxKeys: 3, noNullPrototype: true }),
  ),
}));
const DOCUMENTS = fc
  .array(VALUES, { minLength: 1, maxLength: 5 })
  .map((values) => values.map((body, id) => ({ id, body })));
const indented = (value) => JSON.stringify(value, null, 2);

test('documents come back with any indent and any gap, wherever the file is cut', () => {
  const styles = fc.array(
    fc.tuple(fc.constantFrom(0, 0, 1, '\t'), fc.constantFrom('', '', ' ', '\n', '\r\n\n')),
    { minLength: 5, maxLength: 5 },
  );
  const property = fc.property(DOCUMENTS, styles, CUTS, (documents, style, cuts) => {
    const text = documents
      .map((one, i) => JSON.stringify(one, null, style[i][0]) + style[i][1])
      .join('');
    expect(read(text, {}, cuts)).toEqual(documents);
  });
  fc.assert(property, seeded(400));
});

test("with layout 'values', any values may follow each other", () => {
  const property = fc.property(fc.array(VALUES), CUTS, (values, cuts) => {
    expect(read(values.map(indented).join(' '), { layout: 'values' }, cuts)).toEqual(values);
  });
  fc.assert(property, seeded(300));
});

test.each([
  ['run together', (row) => JSON.stringify(row)],
  ['indented', (row) => `${indented(row)}\n`],
  ['run together on some lines', (row) => JSON.stringify(row) + (row.n % 3 ? '' : '\n')],
])('a large file of documents that are %s is read whole', async (_, textOf) => {
  const rows = Array.from({ length: 20_000 }, (_, n) => ({ n, text: 'é}{' }));
  const path = fileWith(rows.map(textOf).join(''));
  expect(
    await sc
      .jsonFile(path, 4)
      .map(({ n }) => n)
      .collect(),
  ).toEqual(rows.map(({ n }) => n));
});

test('one document may be longer than what is looked at to find the layout', () => {
  const text = `{"rows": [\n${'{"n": 1},\n'.repeat(9000)}{"n": 2}\n]}`;
  expect(read(text, {}, [40_000])).toEqual([JSON.parse(text)]);
});

test('an indented document far down among lines gets the way out', () => {
  const text = `${'{"n":1}\n'.repeat(10_000)}${indented({ n: 2 })}`;
  expect(() => read(text)).toThrow(/line 10001: .*layout: 'values'/);
  expect(read(text, { layout: 'values' }).at(-1)).toEqual({ n: 2 });
});

test.each([
  ['{"a":1}{"a":x}{"a":3}{"a"', [{ a: 1 }, { a: 3 }], 2],
  ['{\n "a": [\n  1\n ],\n}\n{\n "a": 2\n}', [{ a: 2 }], 1],
  ['{\n "a": [\n  "b"', [], 1],
  ['{"a":[\n{"a":2}\n{"a":\n{"a":4}\n{"a":"x\n{"a":6}\n', [{ a: 2 }, { a: 4 }, { a: 6 }], 3],
  ['{"a":"one\ntwo\n3\nfour"}\n{"a":2}\n5\n', [{ a: 2 }, 5], 4],
  ['{"a":1}\n{"a":{"b":1}}{"c":2}}\n', [{ a: 1 }], 1],
  ['x\n{"a":[\n{"b":1},\n{"b":2}\n\n]}\n{"a":2}', [{ a: 2 }], 5],
])('skipping in %j keeps the sound records, wherever it is cut', (text, expected, skipped) => {
  for (let cut = 0; cut < text.length; cut++) {
    const skipBadRecords = counter();
    expect(read(text, { skipBadRecords }, [cut])).toEqual(expected);
    expect(skipBadRecords.value).toBe(skipped);
  }
});

test('read by lines, the insides of an indented document are never records', () => {
  const property = fc.property(DOCUMENTS, fc.boolean(), CUTS, (documents, isFlush, cuts) => {
    const spread = (one) => (isFlush ? indented(one).replace(/^ +/gm, '') : indented(one));
    const text = documents
      .map((one) => (one.id % 2 ? JSON.stringify(one) : spread(one)))
      .join('\n');
    const records = read(text, { layout: 'lines', skipBadRecords: counter() }, cuts);
    expect(records).toEqual(documents.filter(({ id }) => id % 2));
  });
  fc.assert(property, seeded(400));
});

const SAMPLE = [0, 1, 2].map((id) => ({ id, tags: ['a', 'b'], items: [{ n: 1 }, { n: 2 }] }));
const { tags, items } = SAMPLE[0];
const INSIDES = ['id', 'tags', 'items', 'n', 1, 2, tags, ...tags, items, ...items];

test.each([
  ['indented', SAMPLE.map(indented).join('\n')],
  ['run together', SAMPLE.map((one) => JSON.stringify(one)).join('')],
  ['one to a line', SAMPLE.map((one) => JSON.stringify(one)).join('\n')],
])('damage to documents that are %s invents none', (_, text) => {
  const property = fc.property(mutationsOf(Buffer.from(text)), CUTS, (bytes, cuts) => {
    let records;
    try {
      records = read(bytes, { skipBadRecords: counter() }, cuts);
    } catch (error) {
      return void expect([error.name, error.message]).toEqual([
        'FileError',
        expect.stringContaining('/data'),
      ]);
    }
    for (const record of records) expect(INSIDES).not.toContainEqual(record);
  });
  fc.assert(property, seeded(Number(process.env.MUTATIONS ?? 300)));
});

test('a value of more than 256 MiB is refused', async () => {
  const path = fileWith('{\n"a": "');
  truncateSync(path, 2 ** 30);
  await expect(sc.jsonFile(path).first()).rejects.toThrow(/data .* more than 256 MiB/);
});
