import { readFileSync, truncateSync } from 'node:fs';
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { fileWith, fixture, folderWith, savedPart, sc, seeded } from '../../support/files.ts';

const linesIn = (content, ...args) => sc.textFile(fileWith(content), ...args).collect();
const utf16 = (text, order) => iconv.encode(text, `utf-16${order}`, { addBOM: true });

describe('splits', () => {
  test.each([
    [2, [['aaa', 'bbb', 'ccc'], ['ddd']]],
    [3, [['aaa', 'bbb'], ['ccc'], ['ddd'], []]],
  ])("are Spark's, for %i partitions", async (count, expected) => {
    const lines = sc.textFile(fileWith('aaa\nbbb\nccc\nddd\n'), count);
    expect(await lines.glom().collect()).toEqual(expected);
  });

  const encoders = {
    'UTF-8': (text) => Buffer.from(text),
    'UTF-8 with a BOM': (text) => Buffer.from(`\ufeff${text}`),
    'UTF-16LE': (text) => utf16(text, 'le'),
    'UTF-16BE': (text) => utf16(text, 'be'),
  };
  // The bytes of U+0A0D and U+0D0A are those of line ends.
  const unit = fc.constantFrom('a', 'é', '😀', '\u0a0d', '\u0d0a', '\n', '\r', '\r\n');

  test.each(Object.keys(encoders))('give each line of %s once, at any size', (name) =>
    fc.assert(
      fc.asyncProperty(
        fc.string({ unit, maxLength: 16 }),
        fc.integer({ min: 1, max: 40 }),
        async (text, count) => {
          const expected = text.split(/\r\n?|\n/);
          if (expected.at(-1) === '') expected.pop();
          expect(await linesIn(encoders[name](text), count)).toEqual(expected);
        },
      ),
      seeded(25),
    ),
  );

  test.each(Object.keys(encoders))('keep long lines of %s whole', async (name) => {
    const lines = [65_535, 0, 700_000, 1, 300_001].map((length) => 'é'.repeat(length));
    for (const count of [1, 7]) {
      expect(await linesIn(encoders[name](lines.join('\r\n')), count)).toEqual(lines);
    }
  });
});

describe('encodings', () => {
  test.each([
    ['windows-1252', 'café €5 “quoted”'],
    ['gbk', '你好，世界'],
    ['shift_jis', '表示ソフト'],
    ['utf-16be', 'no mark'],
  ])('%s is read when it is named, and is otherwise an error', async (encoding, line) => {
    const bytes = iconv.encode(`${line}\r\n`.repeat(3), encoding);
    expect(await linesIn(bytes, 5, { encoding })).toEqual([line, line, line]);
    await expect(linesIn(bytes)).rejects.toThrow(/data (is not UTF-8|looks like).*encoding/);
  });

  test('a byte-order mark outranks the option', async () => {
    expect(await linesIn('\ufeffé', { encoding: 'windows-1252' })).toEqual(['é']);
  });

  test.each([
    [Buffer.from('fine\nca\xffe\n', 'latin1'), {}, 'UTF-8 text, at byte 7', ['fine', 'ca\ufffde']],
    [Buffer.from('\xff\xfea\0\0\xd8b\0', 'latin1'), {}, 'UTF-16LE text, at byte 4', ['a\ufffdb']],
    [Buffer.from('\xff\xfea\0b', 'latin1'), {}, 'UTF-16LE text, at byte 4', ['a\ufffd']],
    [Buffer.from('ab\x81\n', 'latin1'), { encoding: 'gbk' }, 'gbk text, at byte 2', ['ab\ufffd']],
  ])('invalid bytes are named or replaced (%#)', async (bytes, options, place, replaced) => {
    await expect(linesIn(bytes, options)).rejects.toThrow(
      RegExp(`data is not ${place}.*invalidBytes`),
    );
    expect(await linesIn(bytes, { ...options, invalidBytes: 'replace' })).toEqual(replaced);
  });

  test.each(['klingon', 'utf-32', 'hex'])('%s is refused', (encoding) =>
    expect(linesIn('a', { encoding })).rejects.toThrow(`The encoding '${encoding}' cannot be read`),
  );

  test.each([
    [iconv.encode('abc', 'utf-32le', { addBOM: true }), 'is UTF-32'],
    ['PK\x03\x04', 'a zip archive'],
  ])('what is not text is called by its name (%#)', (bytes, message) =>
    expect(linesIn(bytes)).rejects.toThrow(message),
  );
});

describe('compression', () => {
  const lines = Array.from({ length: 9000 }, (_, i) => `line ${i} ${'é'.repeat(i % 50)}`);
  const text = Buffer.from(`${lines.join('\r\n')}\r\n`);
  const halves = [text.subarray(0, 350_001), text.subarray(350_001)];
  const zstdOf = (records) =>
    savedPart(records, (rdd, path) => rdd.saveAsTextFile(path, { compression: 'zstd' }));
  const files = {
    gz: async () => Buffer.concat([...halves.map((half) => gzipSync(half)), Buffer.alloc(9)]),
    deflate: async () => deflateSync(text),
    bz2: async () => readFileSync(fixture('lines.txt.bz2')),
    zst: async () =>
      Buffer.concat([await zstdOf(lines.slice(0, 10)), await zstdOf(lines.slice(10))]),
  };

  test.each(Object.keys(files))('.%s is read through all its members', async (suffix) => {
    const rdd = sc.textFile(fileWith(await files[suffix](), `a.${suffix}`), 3);
    expect(await rdd.collect()).toEqual(lines);
    expect(await rdd.getNumPartitions()).toBe(suffix === 'bz2' ? 3 : 1);
    expect(await rdd.first()).toBe(lines[0]);
  });

  test.each(Object.keys(files))('a .%s that is cut short is an error', async (suffix) => {
    const bytes = await files[suffix]();
    for (const length of [3, bytes.length >> 1, bytes.length - 12]) {
      const path = fileWith(bytes.subarray(0, length), `a.${suffix}`);
      await expect(sc.textFile(path).count()).rejects.toThrow(`${path} is damaged`);
    }
  });

  test('bzip2 is shared among tasks, block by block', async () => {
    const partitions = await sc.textFile(fixture('lines.txt.bz2'), 13).glom().collect();
    expect(partitions.flat()).toEqual(lines);
    expect(partitions.filter(({ length }) => length > 0).length).toBeGreaterThan(3);
    const tiny = sc.textFile(fixture('short.txt.bz2'), 60);
    expect(await tiny.collect()).toEqual(['one', 'two', 'three']);
  });

  test("the randomised blocks of Hadoop's bzip2 are read", async () => {
    const counts = await sc.textFile(fixture('hadoop.txt.bz2')).countByValue();
    expect([...counts]).toEqual([['again and again', 50_000]]);
  });

  test('compressed and plain files mix, even inside one partition', async () => {
    const folder = folderWith({ a: 'plain\n', 'b.GZ': gzipSync(utf16('packed\n', 'be')) });
    const joined = sc
      .textFile(folder)
      .coalesce(1)
      .mapPartitions((all) => [all.toArray().join()]);
    expect(await joined.collect()).toEqual(['plain,packed']);
  });
});

describe('whole and binary files', () => {
  test("wholeTextFiles gives paths and texts, grouped by Spark's rule", async () => {
    const folder = folderWith({ a: '\ufeffone\r\ntwo', b: '', 'c.gz': gzipSync('three\n') });
    const files = sc.wholeTextFiles(folder, 1);
    expect(await files.glom().collect()).toEqual([
      [
        [`${folder}/a`, 'one\r\ntwo'],
        [`${folder}/b`, ''],
        [`${folder}/c.gz`, 'three\n'],
      ],
    ]);
  });

  test('binaryFiles gives the bytes as they are', async () => {
    const contents = { 'a.gz': gzipSync('a'), b: Buffer.alloc(100_000, 7), c: Buffer.alloc(0) };
    const files = await sc.binaryFiles(folderWith(contents)).values().collect();
    expect(files.map((bytes) => bytes.toString('hex'))).toEqual(
      Object.values(contents).map((bytes) => bytes.toString('hex')),
    );
  });

  test.each([1, 2, 5, 12])('binaryRecords gives each record once from %i splits', async (count) => {
    const records = sc.binaryRecords(fileWith('aaabbbcccddd'), 3, count);
    expect(await records.map(String).collect()).toEqual(['aaa', 'bbb', 'ccc', 'ddd']);
  });

  test('binaryRecords refuses a part of a record', () =>
    expect(sc.binaryRecords(fileWith('aaab'), 3).count()).rejects.toThrow('data has 4 bytes'));

  test.each(['textFile', 'binaryFiles'])(
    '%s refuses more than 256 MiB in one record',
    async (method) => {
      const path = fileWith('');
      truncateSync(path, 2 ** 30);
      await expect(sc[method](path).first()).rejects.toThrow(/data has .* more than 256 MiB/);
    },
  );
});
