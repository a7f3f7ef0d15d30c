// What is guessed of a CSV file and what is asked, and the options for other tools' habits.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readCsv } from '../../../src/executor/formats/csv/read-csv.ts';
import { fileWith, mutationsOf, newPath, sc, seeded } from '../../support/files.ts';
import { counter, fieldsProjection, scan } from '../../support/scans.ts';

const read = (text, options = {}, cuts = []) =>
  scan(readCsv(options, { projection: 'all' }), text, { cuts });
const CUTS = fc.uniqueArray(fc.nat(80), { maxLength: 6 }).map((cuts) => cuts.sort((a, b) => a - b));

describe('a first row with one cell', () => {
  test.each([
    'tags\na;b\nc;d\ne;f',
    'path\n/a|x\n/b|y',
    'user agent\nMozilla (X11; Linux)\nOpera (Mac; Intel)',
    'ids\n1;2\n3;4',
    '0\na\tb\nc\td',
    'tags\nx\ny;z\nw;v',
    'tags\na;b|c\nd;e|f',
    '# of items\n1\n2\n3',
    'Tags\nred;blue\nblue;green',
    'Tags\na;b\nc;d\ne;f;g',
  ])('names the one column of %j', (text) => {
    const [name, ...values] = text.split('\n');
    expect(read(text)).toEqual(values.map((value) => ({ [name]: value })));
  });

  test.each([
    ['Sales\ncity,total\nOslo,12\n', {}],
    ['Sales\n\ncity;total\nOslo;12\n', {}],
    ['Sales\n\ncity,total\nOslo,12\n', {}],
    ['# exported today\ncity\ttotal\nOslo\t12\n', {}],
    ['Account,A\nOwner,B\n\ncity,total,\nOslo,12,\n', {}],
    ['sales\ncity;total\nOslo;12\n', { separator: ';', schema: { city: 'string' } }],
  ])('is a title in %j with %j', (text, options) => {
    expect(read(text, options)).toEqual([{ city: 'Oslo', total: '12' }]);
  });

  test.each([
    ['People\nname;city\nAnn;Oslo\n', 1],
    ['names\nSmith, John\nDoe, Jane\n', 1],
    ['Tags\na;b\nc;1\n', 1],
    ['tags\nx; y\nz; 5\nw; 6\n', 1],
    ['name,\nAnn,x\nBo,y\n', 1],
    ['tags\n\na;b\nc;d\n', 2],
    ['Sales for May\n\ncity\nOslo\n', 2],
    ['Sales, May\n\ncity,total\nOslo,1\nRome,2\n', 2],
    ['id,n\nx,1\n\ncity,year,total\nOslo,1,2\nRome,3,4\n', 3],
    ['Sales for May\n""\ncity\nOslo\n', 2],
    ['# Exported today\n# by Ann\ncity\nOslo\n', 2],
    ['# May 1, 2026\ncity,total\nOslo,1\nRome,2\n', 1],
    ['Place,,Sales\ncity,zone,total\nOslo,a,1\nRome,b,2\n', 1],
  ])('leaves doubt in %j', (text, line) => {
    expect(() => read(text)).toThrow(`Pass { skipLines: ${line} } if it is the header`);
  });

  test('is a title if a column below it has a name above its values', () => {
    expect(read('sales\ncity;total\nOslo;1\nRome;2\n')).toHaveLength(2);
  });

  test('is settled by what the message names, or by the schema', () => {
    const text = 'People\nname;city\nAnn;Oslo\n';
    const column = [{ People: 'name;city' }, { People: 'Ann;Oslo' }];
    for (const options of [{ skipLines: 1 }, { separator: ';' }, { schema: { name: 'string' } }])
      expect(read(text, options)).toEqual([{ name: 'Ann', city: 'Oslo' }]);
    for (const options of [{ skipLines: 0 }, { separator: ',' }, { schema: { People: 'string' } }])
      expect(read(text, options)).toEqual(column);
    expect(read('names\nDoe, Jane\n', { skipLines: 0, separator: '\t' })).toEqual([
      { names: 'Doe, Jane' },
    ]);
    expect(read('a;b\nc;d\n', { header: ['tags'] })).toEqual([{ tags: 'a;b' }, { tags: 'c;d' }]);
  });
});

test.each([
  ['{"a":1}\n{"a":2}\n', 'is JSON. Read it with jsonFile'],
  ['[\n  {\n    "a": 1\n  }\n]\n', 'is JSON'],
  ['```csv\na;b\n1;2\n```\n', 'is Markdown'],
  ['<?xml version="1.0"?>\n<a/>\n', 'is XML'],
  ['s3://results/a.gz\ns3://results/b.gz\n', "Athena's manifest"],
])('%j is not taken for a table', (text, message) => expect(() => read(text)).toThrow(message));

test('any table that is saved with the defaults reads back whole with them', () => {
  const text = fc.string({ unit: fc.constantFrom(...'aA1",;;\t|\n\r #{:'), maxLength: 7 });
  const names = fc.uniqueArray(
    text.filter((name) => name !== '' && name === name.trim()),
    { minLength: 1, maxLength: 3 },
  );
  const tables = names.chain((keys) =>
    fc.array(
      fc.record(Object.fromEntries(keys.map((key) => [key, text])), { noNullPrototype: true }),
      { minLength: 1, maxLength: 4 },
    ),
  );
  const property = fc.asyncProperty(fc.array(tables, { minLength: 10 }), async (all) => {
    const path = newPath();
    await sc
      .parallelize(all, all.length)
      .flatMap((rows) => rows)
      .saveAsCsvFile(path);
    expect(await sc.csvFile(path).collect()).toEqual(all.flat());
  });
  return fc.assert(property, seeded(5));
});

test.each([
  ['a,b\n\\N,x\n', { nulls: ['\\N'] }, [{ a: null, b: 'x' }]],
  ['a,b\n,"NA"\n', { nulls: ['', 'NA'] }, [{ a: null, b: null }]],
  ['a,,c\n1,NA,\n', { nulls: ['NA'] }, [{ a: '1', c: '' }]],
  [
    'a,b,c\n-999, NA ,0001-01-01\n-99,,2026-01-01\n',
    { nulls: ['-999', 'NA', '0001-01-01'], schema: { a: 'integer?', b: 'number?', c: 'date?' } },
    [
      { a: null, b: null, c: null },
      { a: -99, b: null, c: new Date('2026-01-01') },
    ],
  ],
  [
    '"a"\tb\n"x\t5" y\n""\t"\n',
    { quote: '' },
    [
      { '"a"': '"x', b: '5" y' },
      { '"a"': '""', b: '"' },
    ],
  ],
  [
    '#x,"y\na,b\n#,"\n1,"2\n#3"\n"#4",5#\n',
    { comment: '#' },
    [
      { a: '1', b: '2\n#3' },
      { a: '#4', b: '5#' },
    ],
  ],
  [
    '\na,b\n,\n\n1,2\n',
    { keepBlankRows: true },
    [
      { a: '', b: '' },
      { a: '', b: '' },
      { a: '1', b: '2' },
    ],
  ],
  [
    'n\n\n1\n\n',
    { keepBlankRows: true, schema: { n: 'integer?' } },
    [{ n: null }, { n: 1 }, { n: null }],
  ],
  ['\n1\n', { keepBlankRows: true, header: false }, [{ _c0: '' }, { _c0: '1' }]],
  ['\n', { keepBlankRows: true, header: ['a'] }, [{ a: '' }]],
])('%j reads with %j, wherever it is cut', (text, options, expected) => {
  for (let cut = 0; cut < text.length; cut++) expect(read(text, options, [cut])).toEqual(expected);
});

test('comments, blank rows and nulls leave the other rows as they are', () => {
  const noise = fc.string({ unit: fc.constantFrom(...'a#",\n'), maxLength: 5 });
  const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
  const cell = fc.oneof(noise, fc.constant(null));
  const line = fc.oneof(
    fc.tuple(cell, cell).map(([a, b]) => ({
      text: [a, b].map((one) => (one === null ? 'NULL' : quoted(one))).join(),
      rows: [{ a, b }],
    })),
    noise.map((text) => ({ text: `#${text.replaceAll('\n', '')}`, rows: [] })),
    fc.constantFrom('', ',').map((text) => ({ text, rows: [{ a: '', b: '' }] })),
  );
  const options = { comment: '#', nulls: ['NULL'], keepBlankRows: true };
  const property = fc.property(
    fc.array(line),
    fc.constantFrom('\n', '\r\n'),
    CUTS,
    (lines, end, cuts) => {
      const text = ['a,b', ...lines.map(({ text }) => text), ''].join(end);
      expect(read(text, options, cuts)).toEqual(lines.flatMap(({ rows }) => rows));
    },
  );
  fc.assert(property, seeded(400));
});

test('the quotes in comments do not mislead the survey of a large file', async () => {
  const text = `a,b\n#,"\n${'1,2\n'.repeat(600_000)}`;
  expect(await sc.csvFile(fileWith(text), 4, { comment: '#' }).count()).toBe(600_000);
});

test('a null in a column that allows none is skipped whatever the job reads', () => {
  const skipBadRecords = counter();
  const options = { nulls: ['NA'], schema: { b: 'string' }, skipBadRecords };
  const reader = readCsv(options, { projection: fieldsProjection(['a']) });
  expect(scan(reader, 'a,b\n1,NA\n2,x\n')).toEqual([{ a: '2' }]);
  expect(skipBadRecords.value).toBe(1);
});

test('a damaged file gives the same rows wherever it is cut, or an error that names it', () => {
  const original = Buffer.from(
    'Sales\n\ncity;total;note\nOslo;1;"a;\n""b"""\nRome;2;\n#x\nBern;3;c\n',
  );
  const outcomeOf = (bytes, cuts) => {
    try {
      return read(bytes, { comment: '#' }, cuts);
    } catch (error) {
      expect([error.name, error.message]).toEqual(['FileError', expect.stringContaining('/data')]);
      expect(error.cause).toBeUndefined();
      return 'refused';
    }
  };
  const property = fc.property(mutationsOf(original), CUTS, (bytes, cuts) => {
    expect(outcomeOf(bytes, cuts)).toEqual(outcomeOf(bytes, []));
  });
  fc.assert(property, seeded(400));
});
