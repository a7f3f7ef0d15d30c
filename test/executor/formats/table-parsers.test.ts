// Seeded property tests of the parsers behind lake tables.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Storage } from '../../../src/base/store/storage.ts';
import { FileError } from '../../../src/base/support/errors.ts';
import { listInputs } from '../../../src/executor/formats/tables/list-inputs.ts';
import { parseLiteral, valueOf } from '../../../src/executor/formats/tables/literals.ts';
import { readDeletionVector } from '../../../src/executor/formats/tables/roaring.ts';
import { canSkip } from '../../../src/executor/formats/tables/skipping.ts';
import { statisticsOf } from '../../../src/executor/formats/tables/statistics.ts';
import { mutationsOf, seeded } from '../../support/files.ts';
import { filesOf } from './lake.ts';

describe('a deletion vector', () => {
  const shorts = (numbers) => Buffer.from(Uint16Array.from(numbers).buffer);
  const words = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer);

  /** A container's runs, each as its first position and its length, and whether it is stored so. */
  const containers = fc.record({
    isRuns: fc.boolean(),
    runs: fc
      .array(fc.tuple(fc.integer({ min: 1, max: 9000 }), fc.constantFrom(1, 2, 2048, 4096)), {
        minLength: 1,
        maxLength: 5,
      })
      .map((steps) => {
        let end = -1;
        return steps.map(([gap, length]) => [(end += gap + length) - length, length]);
      }),
  });
  const bitmaps = fc.array(containers, { minLength: 1, maxLength: 5 });
  const positionsIn = ({ runs }) =>
    runs.flatMap(([first, length]) => Array.from({ length }, (_, i) => first + i));

  function encodeContainer(container) {
    const { isRuns, runs } = container;
    if (isRuns)
      return shorts([runs.length, ...runs.flatMap(([first, length]) => [first, length - 1])]);
    const positions = positionsIn(container);
    if (positions.length <= 4096) return shorts(positions);
    const bits = Buffer.alloc(8192);
    for (const position of positions) bits[position >> 3] |= 1 << (position & 7);
    return bits;
  }

  function encode(all) {
    const encoded = all.flatMap((bitmap, high) => {
      const flags = bitmap.reduce((sum, { isRuns }, i) => sum | (isRuns << i), 0);
      return [
        words(high),
        ...(flags
          ? [shorts([12347, bitmap.length - 1]), Buffer.of(flags)]
          : [words(12346, bitmap.length)]),
        shorts(bitmap.flatMap((container, i) => [3 * i, positionsIn(container).length - 1])),
        Buffer.alloc(flags && bitmap.length < 4 ? 0 : 4 * bitmap.length),
        ...bitmap.map(encodeContainer),
      ];
    });
    return Buffer.concat([words(1681511377, all.length, 0), ...encoded]);
  }

  function runsIn(bytes) {
    const runs = [];
    readDeletionVector(bytes, (start, end) =>
      runs.at(-1)?.[1] === start ? (runs.at(-1)[1] = end) : runs.push([start, end]),
    );
    return runs;
  }

  test('gives the positions that were put in, in every kind of container', () =>
    fc.assert(
      fc.property(fc.array(bitmaps, { maxLength: 2 }), (all) => {
        const expected = all.flatMap((bitmap, high) =>
          bitmap.flatMap(({ runs }, i) => {
            const base = high * 2 ** 32 + 3 * i * 2 ** 16;
            return runs.map(([first, length]) => [base + first, base + first + length]);
          }),
        );
        expect(runsIn(encode(all))).toEqual(expected);
      }),
      seeded(40),
    ));

  test('is an error wherever it is cut', () =>
    fc.assert(
      fc.property(bitmaps, fc.nat(), (bitmap, at) => {
        const bytes = encode([bitmap]);
        expect(() => runsIn(bytes.subarray(0, at % bytes.length))).toThrow('ends early');
      }),
      seeded(40),
    ));
});

describe('a partition value', () => {
  const read = (text, type, options = {}) =>
    valueOf(parseLiteral(text, type), type, { path: '', name: '', options });

  test('is the time that its text names, in either spelling', () =>
    fc.assert(
      fc.property(
        fc.date({ noInvalidDate: true, min: new Date(-8e15), max: new Date(8e15) }),
        (date) => {
          const type = { kind: 'timestamp' };
          const iso = date.toISOString();
          expect(read(iso.replace('T', ' ').replace('Z', '999'), type)).toEqual(date);
          expect(+read(iso.replace('Z', '+01:30'), type)).toBe(date - 90 * 60_000);
          expect(read(iso, type, { dates: 'string' })).toBe(iso);
        },
      ),
      seeded(200),
    ));

  test('is the decimal that its text names, with or without an exponent', () =>
    fc.assert(
      fc.property(fc.integer(), fc.nat(9), (unscaled, scale) => {
        const number = Number(`${unscaled}e-${scale}`);
        for (const text of [number.toFixed(scale), number.toExponential().toUpperCase()]) {
          expect(read(text, { kind: 'decimal', scale })).toBe(number);
        }
      }),
      seeded(200),
    ));
});

test('statistics that were cut short never skip a string that passes', () => {
  const strings = fc
    .tuple(
      fc.constantFrom(0, 28, 29, 30, 31),
      fc.string({ unit: fc.constantFrom('a', 'b', '\uffff', '\ufffd', '😀'), maxLength: 4 }),
    )
    .map(([length, end]) => 'a'.repeat(length) + end);
  const COMPARISONS = {
    '<': (a, b) => a < b,
    '>': (a, b) => a > b,
    '===': (a, b) => a === b,
    '!==': (a, b) => a !== b,
  };
  const type = { kind: 'string' };
  let skipped = 0;
  fc.assert(
    fc.property(
      fc.array(strings, { minLength: 1, maxLength: 3 }),
      strings,
      fc.constantFrom(...Object.keys(COMPARISONS)),
      (values, value, operator) => {
        const inOrder = values.toSorted((a, b) => Buffer.from(a).compare(Buffer.from(b)));
        const [min, max] = [inOrder[0], inOrder.at(-1)].map((bound) => bound.slice(0, 32));
        const entry = {
          partition: {},
          rowCount: values.length,
          statistics: [statisticsOf(type, min, max, 0)],
        };
        const predicate = {
          kind: 'compare',
          operator,
          left: { kind: 'field', path: ['s'] },
          right: { kind: 'constant', value },
        };
        if (!canSkip({ entry, schema: { columns: [{ name: 's', id: 0, type }] } }, predicate, {}))
          return;
        skipped++;
        expect(values.filter((one) => COMPARISONS[operator](one, value))).toEqual([]);
      },
    ),
    seeded(2000),
  );
  expect(skipped).toBeGreaterThan(50);
});

test.each([
  ['delta', 'spark/delta/mapped-by-id', /_delta_log\/0+[16]\.json/],
  ['delta', 'spark/delta/vectors', /_delta_log\/.*(4\.json|parquet)/],
  ['delta', 'spark/delta/v2-json', /_delta_log\/.*checkpoint\./],
  ['iceberg', 'spark/iceberg/equality', /metadata\/(v9|.*avro)/],
  ['iceberg', 'python/iceberg/types', /metadata\/(00001|.*avro)/],
])(
  'damage to the %s table %s gives a list of files, or an error about a file',
  (format, table, names) => {
    const files = filesOf(table);
    const mutants = Object.keys(files)
      .filter((name) => names.test(name))
      .map((name) => mutationsOf(files[name]).map((bytes) => ({ ...files, [name]: bytes })));
    const storeOf = (objects) => ({
      async get(key) {
        if (!Object.hasOwn(objects, key.slice(2)))
          throw new FileError(`s3://b/${key} does not exist`);
        return objects[key.slice(2)];
      },
      list: async (folder) => ({
        objects: Object.entries(objects)
          .map(([name, { length }]) => ({ key: `t/${name}`, size: length }))
          .filter(({ key }) => key.replace(/\/[^/]*$/, '') === folder),
      }),
    });
    const list = (objects) =>
      listInputs(new Storage(undefined, { s3: () => storeOf(objects) }), {
        patterns: ['s3://b/t'],
        as: { format },
      });
    return fc.assert(
      fc.asyncProperty(fc.oneof(...mutants), async (objects) => {
        const listed = await list(objects).catch((error) => {
          expect([error instanceof FileError, error.message]).toEqual([
            true,
            expect.stringContaining('s3://b/'),
          ]);
          return [];
        });
        for (const { size } of listed) expect(size).toBeGreaterThan(0);
      }),
      seeded(60),
    );
  },
);
