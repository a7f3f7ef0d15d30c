import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  fileWith,
  folderWith,
  newPath,
  savedPart,
  sc,
  seeded,
  testPublicFiles,
} from '../../support/files.ts';

const rowsIn = (content, ...args) => sc.csvFile(fileWith(content), ...args).collect();

testPublicFiles('csv', /\.csv$/, async (path) => {
  const expected = JSON.parse(readFileSync(path.replace(/csv$/, 'json'), 'utf8'));
  for (const count of [1, 9]) expect(await sc.csvFile(path, count).collect()).toEqual(expected);
});

describe('the same table', () => {
  const expected = [
    { name: 'Zoë', note: 'a, b; c' },
    { name: 'Bo', note: '' },
  ];
  const plain = 'name,note\nZoë,"a, b; c"\nBo,\n';

  test.each([
    ['commas', plain],
    ['semicolons', 'name;note\r\nZoë;"a, b; c"\r\nBo;\r\n'],
    ['tabs', 'name\tnote\rZoë\ta, b; c\rBo\t'],
    ['bars', '"name"|"note"\n"Zoë"|"a, b; c"\n"Bo"|""\n'],
    ['a sep= line', 'sep=:\nname:note\nZoë:a, b; c\nBo:\n'],
    ['a BOM', `\ufeff${plain}`],
    ['UTF-16', Buffer.from(`\ufeff${plain}`, 'utf16le')],
    ['a title', `People\n${plain}`],
    ['a padded title and empty rows', `People,\n,\n\n${plain},\n \n`],
    ['a title with commas', `People\nMay 1, 2026\n\n${plain.replaceAll('\n', ',\n')}`],
    ['spaces in the header', plain.replace('name,note', ' name, note ')],
    ['spaces after the separators', '"name", "note"\nZoë,  "a, b; c"\nBo, \n'],
    ['separators to spare', 'name,note\nZoë,"a, b; c",\nBo,,,\n'],
  ])('with %s reads the same', async (_, content) => {
    for (const count of [1, 11]) expect(await rowsIn(content, count)).toEqual(expected);
  });

  test('has its own header in each file', async () => {
    const folder = folderWith({
      a: 'x,y\n1,2\n',
      'b.gz': gzipSync('y;x\n4;3\n'),
      c: 'x,y\n',
      d: '\n',
    });
    expect(await sc.csvFile(folder).collect()).toEqual([
      { x: '1', y: '2' },
      { x: '3', y: '4' },
    ]);
  });
});

test.each([
  [
    '1,2\n3,4',
    { header: false },
    [
      { _c0: '1', _c1: '2' },
      { _c0: '3', _c1: '4' },
    ],
  ],
  ['x,x\n1,2', { header: ['a', 'b'], skipLines: 1 }, [{ a: '1', b: '2' }]],
  [',a\n0,1', {}, [{ _c0: '0', a: '1' }]],
  ['a\nx\ny;z\nw', { separator: ',' }, [{ a: 'x' }, { a: 'y;z' }, { a: 'w' }]],
  ['a,b\n5" pipe,"x\\"y\\\\"', { escape: '\\' }, [{ a: '5" pipe', b: 'x"y\\' }]],
  ['ID,b\n1,2', { schema: { id: 'integer' } }, [{ id: 1, b: '2' }]],
  ['__proto__,b\n1,2', {}, [JSON.parse('{"__proto__":"1","b":"2"}')]],
])('%j reads with %j', async (content, options, expected) => {
  expect(await rowsIn(content, 3, options)).toEqual(expected);
});

test.each([
  ['a,b;c\n1,2;3\n', "separated by ',' or by ';'"],
  ['price\n1,5\n2,5\n', 'could be the header, under a title, or a row of data'],
  ['a,a\n1,2\n', "names 'a' twice"],
  ['a,b\n1,2\n3\n4,5\n', /data, line 3: The row '3' has 1 fields/],
  ['a,b\n"1\n\n",2\n3,4\n5,6,7\n', /data, line 6: .* 3 fields.*skipBadRecords/],
  ['a,b\n1,"x\\"y"\n', /line 2: Text follows a closing quote.*escape/],
  ['a,b\n1,2\n3,"4\n5,6\n', 'line 3: A quote is not closed'],
  ['"a,b\n1,2\n', 'line 1: A quote in the first row is not closed'],
])('%j gets a message', async (content, message) => {
  for (const count of [1, 6]) await expect(rowsIn(content, count)).rejects.toThrow(message);
});

test('bad rows can be skipped and counted', async () => {
  const skipBadRecords = sc.longAccumulator();
  const options = { schema: { a: 'integer' }, skipBadRecords, multiline: false };
  const rows = await rowsIn('a,b\n1,x\nno,y\n3\n4,"z\n5,w\n', 4, options);
  expect(rows).toEqual([
    { a: 1, b: 'x' },
    { a: 5, b: 'w' },
  ]);
  expect(skipBadRecords.value).toBe(3);
});

describe('a schema', () => {
  const cell = async (text, type, options = {}) =>
    (await rowsIn(`id;v\n1;${text}\n`, 1, { schema: { v: type }, ...options }))[0].v;
  const at = (iso) => new Date(iso);

  test.each([
    [' -1.5e3 ', 'number', {}, -1500],
    ['1.234,5', 'number', { decimal: ',' }, 1234.5],
    ['1,234', 'number', { decimal: ',' }, 1.234],
    ['1\u00a0234\u00a0567', 'integer', { decimal: ',' }, 1234567],
    ['1,234.5', 'number', { decimal: '.' }, 1234.5],
    ['inf', 'number', {}, Infinity],
    ['-Inf', 'number?', { decimal: ',' }, -Infinity],
    ['-Infinity', 'number', {}, -Infinity],
    ['nan', 'number', {}, NaN],
    ['-nan', 'number?', {}, NaN],
    ['2026-02-01 10:30:05.000 UTC', 'date', {}, at('2026-02-01T10:30:05Z')],
    ['9007199254740993', 'bigint', {}, 9007199254740993n],
    ['TRUE', 'boolean', {}, true],
    ['', 'number?', {}, null],
    [' x ', 'string', {}, ' x '],
    ['2026-02-01', 'date', {}, at('2026-02-01T00:00Z')],
    ['2026-02-01 10:30:05.25-05:30', 'date', {}, at('2026-02-01T16:00:05.250Z')],
    ['01/02/2026', 'date', { dateFormat: 'dd/MM/yyyy' }, at('2026-02-01T00:00Z')],
    [
      '1/2/2026 12:05 AM',
      'date',
      { dateFormat: { v: 'M/d/yyyy h:mm a' } },
      at('2026-01-02T00:05Z'),
    ],
    ['3 Mar 2026 at 14', 'date', { dateFormat: "d MMM yyyy 'at' HH" }, at('2026-03-03T14:00Z')],
  ])('reads %j as %s with %j', async (text, type, options, expected) => {
    expect(await cell(text, type, options)).toEqual(expected);
  });

  test.each([
    ['1,5', 'number', {}, 'State the decimal mark'],
    ['1.234', 'number', {}, 'could be thousands or a fraction'],
    ['1.5', 'number', { decimal: ',' }, "decimal mark ','"],
    ['0x10', 'number', {}, 'is not a plain number'],
    ['9007199254740993', 'number', {}, "'bigint'"],
    ['1.5', 'integer', {}, 'is not a whole number'],
    ['', 'integer', {}, "'integer?'"],
    ['NA', 'string', { nulls: ['NA'] }, "stands for null. Give the type as 'string?'"],
    ['n/a', 'number?', {}, "pass { nulls: ['n/a'] }"],
    ['inf', 'integer', {}, 'is not a plain number'],
    ['01/02/2026', 'date', {}, 'dateFormat'],
    ['2026-02-30', 'date', {}, 'is not an ISO date'],
  ])('refuses %j as %s with %j', async (text, type, options, message) => {
    await expect(cell(text, type, options)).rejects.toThrow(`line 2: '${text}', in the column 'v'`);
    await expect(cell(text, type, options)).rejects.toThrow(message);
  });

  test('must name columns that exist', () =>
    expect(rowsIn('a,b\n1,2', { schema: { c: 'number' } })).rejects.toThrow("has no column 'c'"));
});

describe('split edges', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a",;\t|\n\r é\\'), maxLength: 6 });
  const tables = fc.array(fc.record({ x: text, y: text }, { noNullPrototype: true }), {
    maxLength: 6,
  });

  test('lose and repeat nothing of what the writer wrote', () =>
    fc.assert(
      fc.asyncProperty(tables, fc.integer({ min: 1, max: 30 }), async (rows, count) => {
        const path = newPath();
        await sc.parallelize(rows, 1).saveAsCsvFile(path);
        expect(await sc.csvFile(path, count).collect()).toEqual(rows);
      }),
      seeded(60),
    ));

  test('may fall inside fields that look like rows, in a large file', async () => {
    const notes = [9, 400_000, 0, 150_000, 3, 250_000].map((count) => '1,2\r\n'.repeat(count));
    const content = `id,note\n${notes.map((note, id) => `${id},"${note}"\n`).join('')}`;
    const lengths = sc
      .csvFile(fileWith(content), 9)
      .map(({ id, note }) => [Number(id), note.length]);
    expect(await lengths.collect()).toEqual(notes.map(({ length }, id) => [id, length]));
  });
});

describe('the writer', () => {
  const saved = async (records, options?) =>
    String(await savedPart(records, (rdd, path) => rdd.saveAsCsvFile(path, options)));

  test.each([
    [
      [{ a: 'x"y', b: new Date(0) }, { b: [1n] }],
      {},
      'a,b\n"x""y",1970-01-01T00:00:00.000Z\n,[1]\n',
    ],
    [[['a', 1]], { columns: ['word', 'n'], separator: ';' }, 'word;n\na;1\n'],
    [[['a', 1]], {}, 'a,1\n'],
    [[['a', 1]], { header: false }, 'a,1\n'],
    [[{ a: null, b: null }], { header: false }, '"",\n'],
    [[{ 'Full name': '' }], {}, '"Full name"\n""\n'],
    [[], { columns: ['a'] }, 'a\n'],
    [
      [{ '=h': '=1+1', b: '@x', c: ' -2', d: -2 }],
      { escapeFormulas: true },
      "'=h,b,c,d\n'=1+1,'@x,' -2,-2\n",
    ],
  ])('writes case %#', async (records, options, expected) => {
    expect(await saved(records, options)).toBe(expected);
  });

  test('refuses arrays where the folder could not say that they have no header', () =>
    expect(saved([['a', 1]], { extension: true })).rejects.toThrow(
      /is an array.*columns.*header: false/,
    ));

  test('refuses what it would have to drop', async () => {
    await expect(saved([{ a: 1 }, { a: 1, b: 2 }])).rejects.toThrow("has the field 'b'");
    await expect(saved([new Map([[1, 2]])])).rejects.toThrow('cannot be a row');
  });

  test.each([
    [{ ' a': 1 }, 'would not be read back'],
    [{ a: 1, '': 2 }, 'would not be read back'],
    [{ 'sep=;': 1 }, 'would not be read back'],
    [{ a: '😀'.slice(1) }, 'half of a character'],
  ])('refuses %j, which the defaults would not read back', (record, message) =>
    expect(saved([record])).rejects.toThrow(message),
  );
});
