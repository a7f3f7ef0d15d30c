import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { FileError } from '../../../src/base/support/errors.ts';
import { readAvro } from '../../../src/executor/formats/avro/read-avro.ts';
import { zstdDecoder } from '../../../src/executor/formats/libraries.ts';
import { fileWith, folderWith, mutationsOf, sc, seeded } from '../../support/files.ts';
import { narrowed, scan } from '../../support/scans.ts';
import { container, long, recordOf, sized } from './avro-encoding.ts';
import { ANSWERS, bytesOf, revived } from './lake.ts';

const FILES = ANSWERS.filter(({ method }) => method === 'avroFile');
const read = (bytes, options = {}, projection = 'all', cuts = []) =>
  scan(readAvro(options, { projection }), bytes, { cuts });
const valueIn = (type, bytes, options?) => read(container(type, [[1, bytes]]), options)[0];

beforeAll(zstdDecoder.load);

test.each(FILES)('$path has the records that fastavro reads', async ({ path, rows }) => {
  const file = fileWith(bytesOf(path));
  expect(await sc.avroFile(file).collect()).toStrictEqual(revived(rows));
  const options = { decimals: 'string' };
  expect(await sc.avroFile(file, 9, options).collect()).toStrictEqual(revived(rows, options));
});

test('a job gets the fields that it reads, and those of key=value folders', async () => {
  const bytes = bytesOf(FILES[0].path);
  // A file whose folder fails the filter is read no further than its header.
  const folder = folderWith({ 'n=1/a.avro': bytes.subarray(0, -1), 'n=2/a.avro': bytes });
  const rows = sc.avroFile(folder).filter((r) => r.flag && r.n > 1);
  expect(await rows.map((r) => [r.n, r.chain.next.value, r.tags.length]).collect()).toEqual([
    [2, 2, 3],
    [2, 2, 3],
  ]);
});

describe('logical types', () => {
  const of = (type, logicalType, more = {}) => ({ type, logicalType, name: 'T', ...more });
  const bytes = Buffer.from(Array.from({ length: 16 }, (_, i) => (i % 4 === 0 ? i : 0)));

  test.each([
    [of('long', 'timestamp-nanos'), long(-1), new Date(-1)],
    [of('long', 'timestamp-nanos'), long(1_767_225_600_000_999_999n), new Date('2026-01-01')],
    [of('fixed', 'uuid', { size: 16 }), bytes, '00000000-0400-0000-0800-00000c000000'],
    [
      of('fixed', 'duration', { size: 12 }),
      bytes.subarray(4),
      { months: 4, days: 8, milliseconds: 12 },
    ],
    [of('bytes', 'big-decimal'), sized(Buffer.concat([sized(Buffer.of(0xfe)), long(-3)])), -2000],
    [of('string', 'date'), sized('today'), 'today'],
  ])('%j', (type, stored, value) => expect(valueIn(type, stored)).toEqual(value));

  test.each([
    ['long', long(2n ** 53n + 1n), { bigint: true }, 2n ** 53n + 1n],
    [
      of('bytes', 'decimal', { scale: 2 }),
      sized(Buffer.alloc(8, 1)),
      { decimals: 'string' },
      '723401728380766.73',
    ],
    [
      of('long', 'timestamp-millis'),
      long(9e15),
      { dates: 'string' },
      '+287168-08-24T16:00:00.000Z',
    ],
  ])(
    'a value of %j that does not fit is an error with a way out',
    (type, stored, options, value) => {
      expect(() => valueIn(type, stored)).toThrow(`Pass { ${Object.keys(options)}: `);
      expect(valueIn(type, stored, options)).toBe(value);
    },
  );
});

describe('any schema', () => {
  const scalar = (type, values, encode) =>
    fc.constant({ type, samples: values.map((value) => [value, encode(value)]) });
  const double = (value) => Buffer.from(Float64Array.of(value).buffer);
  const joined = (samples) => Buffer.concat(samples.map(([, bytes]) => bytes));
  /** A run of items may be preceded by its length in bytes. */
  const run = (count, bytes, isSized) =>
    count === 0
      ? long(0)
      : Buffer.concat([
          ...(isSized ? [long(-count), sized(bytes)] : [long(count), bytes]),
          long(0),
        ]);
  let recordCount = 0;

  /** A type, with an arbitrary of its values and their bytes. */
  const { typed, record } = fc.letrec((tie) => ({
    typed: fc.oneof(
      { maxDepth: 3, depthSize: 'medium' },
      fc.oneof(
        scalar('null', fc.constant(null), () => Buffer.alloc(0)),
        scalar('boolean', fc.boolean(), (value) => Buffer.of(+value)),
        scalar('int', fc.integer(), long),
        scalar('long', fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), long),
        scalar('double', fc.double(), double),
        scalar(
          'string',
          fc.oneof(fc.string({ maxLength: 90, size: 'max' }), fc.string({ unit: 'binary' })),
          sized,
        ),
        scalar(
          'bytes',
          fc.uint8Array().map((bytes) => Buffer.from(bytes)),
          sized,
        ),
      ),
      tie('typed').map(({ type, samples }) => ({
        type: { type: 'array', items: type },
        samples: fc
          .tuple(fc.array(samples, { maxLength: 3 }), fc.boolean())
          .map(([items, isSized]) => [
            items.map(([value]) => value),
            run(items.length, joined(items), isSized),
          ]),
      })),
      tie('typed').map(({ type, samples }) => ({
        type: { type: 'map', values: type },
        samples: fc
          .tuple(fc.string(), samples, fc.boolean())
          .map(([key, [value, bytes], isSized]) => [
            new Map([[key, value]]),
            run(1, Buffer.concat([sized(key), bytes]), isSized),
          ]),
      })),
      fc.tuple(tie('typed'), tie('typed')).map((branches) => ({
        type: branches.map(({ type }) => type),
        samples: fc.oneof(
          ...branches.map(({ samples }, i) =>
            samples.map(([value, bytes]) => [value, Buffer.concat([long(i), bytes])]),
          ),
        ),
      })),
      tie('record'),
    ),
    record: fc.array(tie('typed'), { maxLength: 4 }).map((fields) => {
      const byName = (parts) => Object.fromEntries(parts.map((part, i) => [`f${i}`, part]));
      return {
        type: recordOf(byName(fields.map(({ type }) => type)), `R${recordCount++}`),
        samples: fc
          .tuple(...fields.map(({ samples }) => samples))
          .map((parts) => [byName(parts.map(([value]) => value)), joined(parts)]),
      };
    }),
  }));
  const filesOf = (types) =>
    types.chain(({ type, samples }) =>
      fc
        .tuple(
          fc.array(fc.array(samples, { maxLength: 4 }), { maxLength: 4 }),
          fc.constantFrom('null', 'deflate'),
        )
        .map(([blocks, codec]) => ({
          values: blocks.flat().map(([value]) => value),
          bytes: container(
            type,
            blocks.map((block) => [block.length, joined(block)]),
            codec,
          ),
        })),
    );

  test('gives each record once, wherever its file is cut', () =>
    fc.assert(
      fc.property(filesOf(typed), fc.uniqueArray(fc.nat(300)), ({ values, bytes }, fromEnd) => {
        const cuts = fromEnd.map((back) => bytes.length - back).sort((a, b) => a - b);
        expect(read(bytes, { bigint: true }, 'all', cuts)).toEqual(values);
      }),
      seeded(300),
    ));

  test('steps over the fields that are not read', () =>
    fc.assert(
      fc.property(
        filesOf(record),
        fc.subarray(['f0', 'f1', 'f2', 'f3']),
        ({ values, bytes }, names) => {
          const projection = { fields: new Map(names.map((name) => [name, 'all'])) };
          expect(read(bytes, { bigint: true }, projection)).toEqual(
            values.map((value) => narrowed(value, projection)),
          );
        },
      ),
      seeded(200),
    ));
});

describe('a damaged or oversized file', () => {
  const endless = recordOf({ next: 'Row' });

  test.each([
    ['is of another format', Buffer.from('a,b\n1,2\n'), 'is not an Avro file'],
    ['has an unknown codec', container('int', [], 'lzo'), 'compressed with lzo'],
    ['has an unknown type', container(recordOf({ a: 'Money' }), []), 'unknown type Money'],
    ['is cut short', container('int', [[1, long(1)]]).subarray(0, -1), 'ends early'],
    ['has too few records', container('int', [[2, long(1)]]), 'ends early'],
    ['has too many records', container('int', [[0, long(1)]]), 'more records than it says'],
    [
      'claims a huge block',
      Buffer.concat([container('int', []), long(1), long(2 ** 40)]),
      '256 MiB',
    ],
    ['claims a huge string', container('string', [[1, long(2 ** 40)]]), 'ends early'],
    [
      'claims a huge list',
      container({ type: 'array', items: 'int' }, [[1, long(2 ** 50)]]),
      'ends early',
    ],
    [
      'claims endless nulls',
      container({ type: 'array', items: 'null' }, [[1, long(2 ** 50)]]),
      'take no bytes',
    ],
    ['has an endless record', container(endless, [[1, '']]), 'is damaged'],
  ])('that %s is an error that names it', (_, bytes, fault) =>
    expect(() => read(bytes)).toThrow(new RegExp(`^/data .*${fault}`)),
  );

  test.each(FILES)('made from $path is read, or is such an error', ({ path }) => {
    const bytes = bytesOf(path);
    const bodyAt = bytes.indexOf(bytes.subarray(-16));
    const withBody = (body) => Buffer.concat([bytes.subarray(0, bodyAt), body]);
    const mutants = fc.oneof(mutationsOf(bytes), mutationsOf(bytes.subarray(bodyAt)).map(withBody));
    const hasChecksum = /snappy|xz|bzip2/.test(path);
    fc.assert(
      fc.property(mutants, (mutant) => {
        let records;
        try {
          records = read(mutant);
        } catch (error) {
          return void expect([error instanceof FileError, error.message]).toEqual([
            true,
            expect.stringMatching(/^\/data /),
          ]);
        }
        const hasSameHeader = mutant.subarray(0, bodyAt).equals(bytes.subarray(0, bodyAt));
        if (hasChecksum && hasSameHeader)
          expect(records).toEqual(read(bytes).slice(0, records.length));
      }),
      seeded(100),
    );
  });
});
