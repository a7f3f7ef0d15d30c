// Files that are compressed without saying so, or are not what their reader expects.
import { readFileSync } from 'node:fs';
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readText } from '../../../src/executor/formats/text/read-text.ts';
import { fileWith, fixture, folderWith, mutationsOf, sc, seeded } from '../../support/files.ts';
import { scan } from '../../support/scans.ts';

const bytesOf = (name) => readFileSync(fixture(`kinds/${name}`));
const TEXT = 'word,n\nalpha,1\nbeta,2\n';
const ROWS = [
  { word: 'alpha', n: '1' },
  { word: 'beta', n: '2' },
];

describe('compression', () => {
  test.each(['words.csv.gz', 'words.csv.bz2', 'words.csv.zst', 'hadoop.snappy', 'java.snappy'])(
    'of %s is found from its bytes, whatever its name and however it is cut',
    async (source) => {
      for (const name of ['data', 'data.csv', 'data.gz', 'data.bz2']) {
        const rows = sc.csvFile(fileWith(bytesOf(source), name), 3);
        expect(await rows.collect()).toEqual(ROWS);
        expect(await rows.getNumPartitions()).toBeGreaterThanOrEqual(name === 'data.gz' ? 1 : 3);
      }
    },
  );

  test('is found by every reader of text', async () => {
    const path = fileWith(gzipSync('{"a":1}\n{"a":2}\n'));
    expect(await sc.jsonFile(path, 4).collect()).toEqual([{ a: 1 }, { a: 2 }]);
    expect(await sc.textFile(path, 4).count()).toBe(2);
    expect(
      await sc
        .wholeTextFiles(fileWith(deflateSync(TEXT)))
        .values()
        .first(),
    ).toBe(TEXT);
  });

  test('is found in a CSV file that is large enough to be surveyed for quotes', async () => {
    const text = `id,note\n${'1,"a\nb"\n'.repeat(300_000)}`;
    expect(await sc.csvFile(fileWith(gzipSync(text, { level: 0 })), 4).count()).toBe(300_000);
  });

  test('is overridden by the option, which also decides whether a file is cut', async () => {
    const plain = fileWith(TEXT, 'data.gz');
    await expect(sc.csvFile(plain).count()).rejects.toThrow(
      /is not compressed with gzip, as its name says.*compression: 'none'/,
    );
    const rows = sc.csvFile(plain, 2, { compression: 'none' });
    expect([await rows.collect(), await rows.getNumPartitions()]).toEqual([ROWS, 2]);

    const packed = fileWith(gzipSync(TEXT));
    const stated = sc.csvFile(packed, 2, { compression: 'gzip' });
    expect([await stated.collect(), await stated.getNumPartitions()]).toEqual([ROWS, 1]);
    await expect(sc.csvFile(packed, { compression: 'zstd' }).count()).rejects.toThrow(
      'It is compressed with gzip',
    );
  });

  test("in Snappy's stream framing is read, and no change to it goes unnoticed", () => {
    const original = bytesOf('stream.snappy');
    const linesIn = (bytes) => scan(readText({}), bytes, { name: 'a.snappy' });
    const lines = (TEXT + 'gamma,3\n'.repeat(20)).trimEnd().split('\n');
    expect(linesIn(original)).toEqual(lines);
    const property = fc.property(mutationsOf(original), (bytes) => {
      let outcome;
      try {
        outcome = linesIn(bytes);
      } catch (error) {
        return void expect(error.message).toContain('/a.snappy');
      }
      // The framing cannot tell that a whole chunk is missing, or has become one to skip.
      expect([lines, []]).toContainEqual(outcome);
    });
    fc.assert(property, seeded(300));
  });
});

const KINDS = [
  ['words.csv.tar.gz', 'a tar archive'],
  ['words.csv.zip', 'a zip archive'],
  ['words.xlsx', 'an Excel workbook'],
  ['words.csv.xz', 'compressed with xz'],
  ['words.csv.lz4', "compressed with LZ4, in the LZ4 tool's frames"],
  ['words.csv.br', 'compressed with Brotli'],
  ['words.parquet', 'a Parquet file'],
  ['words.orc', 'an ORC file'],
  ['zlib.orc', 'an ORC file'],
  ['words.avro', 'an Avro file'],
  ['words.feather', 'an Arrow or Feather file'],
  ['words.arrows', 'an Arrow stream'],
  ['words.pkl', 'a Python pickle'],
];

test.each(KINDS)('%s is called %s by the readers of text', async (name, kind) => {
  const path = fixture(`kinds/${name}`);
  const skipBadRecords = sc.longAccumulator();
  for (const rdd of [
    sc.textFile(path, { invalidBytes: 'replace' }),
    sc.csvFile(path),
    sc.jsonFile(path, { skipBadRecords }),
  ]) {
    await expect(rdd.count()).rejects.toThrow(`${path} is ${kind}`);
  }
});

test.each([
  ['parquetFile', TEXT, 'a Parquet file: it is CSV or other text. Read it with csvFile'],
  ['parquetFile', '{"a":1}\n', 'a Parquet file: it is JSON'],
  ['parquetFile', bytesOf('words.orc'), 'a Parquet file: it is an ORC file'],
  ['parquetFile', bytesOf('words.avro'), 'a Parquet file: it is an Avro file'],
  ['parquetFile', bytesOf('words.csv.gz'), 'a Parquet file: it is compressed with gzip'],
  ['avroFile', TEXT, 'an Avro file: it is CSV'],
  ['sequenceFile', bytesOf('words.parquet'), 'a SequenceFile: it is a Parquet file'],
  ['objectFile', bytesOf('words.csv.zip'), 'an object file: it is a zip archive'],
])('%s says what another kind of file is (%#)', async (reader, content, message) => {
  const rdd = sc[reader](fileWith(content));
  await expect(rdd.count()).rejects.toThrow(`data is not ${message}`);
  await expect(rdd.collect()).rejects.toThrow(`data is not ${message}`);
});

test.each([
  [gzipSync(gzipSync(TEXT)), 'a.gz', 'is compressed twice'],
  ['\0\0\0\x02\0\0\0\x03\x20a\n', 'a', "looks like LZ4 in Hadoop's framing"],
  [bytesOf('raw.snappy'), 'a.snappy', 'is not compressed with snappy in any framing'],
  [bytesOf('words.parquet'), 'a.snappy', 'is a Parquet file'],
])('a misleading name is no reason to call a file damaged (%#)', (content, name, message) =>
  expect(sc.textFile(fileWith(content, name)).count()).rejects.toThrow(`${name} ${message}`),
);

test.each(['ORCHARD', 'ORC\nELF', 'PAR1', 'PARENT', 'BZh9', 'x^2', 'x\x01y', 'Obj\x01y', 'GIF89a'])(
  'text that starts with %j is text',
  (text) => expect(scan(readText({}), `${text}\n`)).toEqual(text.split('\n')),
);

test("other tools' side files are skipped, except by the readers of bytes", async () => {
  const sideFiles = {
    'q.csv.metadata': '\n\x04abcd"\x1c\n\x04hive"\x04word*\x04word2\x07varchar@\0H\x03P\x01',
    'q.csv.crc': 'crc\0\0\0\x02\0abcd',
    '~$q.xlsx': '\x03Ann\0\0',
  };
  const folder = folderWith({ ...sideFiles, 'q.csv': TEXT });
  expect(await sc.csvFile(folder).collect()).toEqual(ROWS);
  expect(await sc.textFile(folder).count()).toBe(3);
  expect(await sc.binaryFiles(folder).count()).toBe(4);
  const table = folderWith({ ...sideFiles, 'q.parquet': bytesOf('words.parquet') });
  expect(await sc.parquetFile(table).count()).toBe(2);
  expect(await sc.textFile(fileWith('by: Ann', 'notes.metadata')).count()).toBe(1);
});
