import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { loadCharset } from '../../../src/executor/formats/text/charsets.ts';
import { readText } from '../../../src/executor/formats/text/read-text.ts';
import { fileWith, sc, seeded } from '../../support/files.ts';
import { scan } from '../../support/scans.ts';

test.each([
  ['one\ntwo\n\nthree\n', '\n\n', ['one\ntwo', 'three\n']],
  ['a||||b||', '||', ['a', '', 'b']],
  ['a\0b\r\n\0', '\0', ['a', 'b\r\n']],
])('%j is cut at %j', async (text, delimiter, expected) => {
  for (const content of [text, gzipSync(text)]) {
    expect(await sc.textFile(fileWith(content), 3, { delimiter }).collect()).toEqual(expected);
  }
});

// In Shift JIS, the second byte of ポ is that of the bar.
test.each(['utf-8', 'utf-16le', 'shift_jis'])(
  'records of %s are the same wherever the file is cut',
  async (encoding) => {
    await loadCharset(encoding);
    const unit = fc.constantFrom(...'$$$|\nポ', ...(encoding === 'shift_jis' ? '' : '😀'));
    const property = fc.property(
      fc.string({ unit, maxLength: 30, size: 'max' }),
      fc.string({ unit, minLength: 1, maxLength: 3 }),
      fc.uniqueArray(fc.nat(60), { maxLength: 12, size: 'max' }),
      (text, delimiter, cuts) => {
        const expected = text.split(delimiter);
        if (expected.at(-1) === '') expected.pop();
        const bytes = iconv.encode(text, encoding, { addBOM: true });
        const reader = readText({ delimiter, encoding });
        expect(scan(reader, bytes, { cuts: cuts.sort((a, b) => a - b) })).toEqual(expected);
      },
    );
    fc.assert(property, seeded(encoding === 'utf-8' ? 1500 : 300));
  },
);

test('long records, and a file with no line end, are shared among tasks', async () => {
  const records = [70_000, 1, 200_001, 0, 65_535].map((length) => 'é'.repeat(length));
  const rdd = sc.textFile(fileWith(records.join('<end>')), 4, { delimiter: '<end>' });
  const partitions = await rdd.glom().collect();
  expect(partitions.flat()).toEqual(records);
  expect(partitions.filter(({ length }) => length > 0).length).toBeGreaterThan(1);
});

test('a record of more than 256 MiB is refused', async () => {
  const path = fileWith('');
  truncateSync(path, 2 ** 30);
  await expect(sc.textFile(path, { delimiter: '|' }).first()).rejects.toThrow(
    'data has a record of more than 256 MiB',
  );
});

test('only textFile takes a delimiter, and not an empty one', () => {
  expect(() => sc.textFile('a', { delimiter: '' })).toThrow('delimiter must be');
  expect(() => sc.csvFile('a', { delimiter: ';' })).toThrow("no option 'delimiter'");
});
