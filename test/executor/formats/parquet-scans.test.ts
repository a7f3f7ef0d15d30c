// Many quick scans of the files that real tools wrote: with every filter, and with damage.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { COMPARISONS } from '../../../src/executor/formats/parquet/filter/condition.ts';
import { readParquet } from '../../../src/executor/formats/parquet/read-parquet.ts';
import { Undecided } from '../../../src/executor/operators/undecided.ts';
import { mutationsOf, seeded } from '../../support/files.ts';
import { scan } from '../../support/scans.ts';
import { columnFile, rowsOf, TOOLS_FILES, toolsFile, unusualFile } from './parquet-files.ts';

const RUNS = Number(process.env.MUTATIONS ?? 30);
const WITH_ROWS = TOOLS_FILES.filter((name) => rowsOf(name).length > 0);
await readParquet({}, { projection: 'all' }).prepare([{}]);

/** Each value of a column that a filter can name, with its nearest neighbours. */
function constantsNear(values) {
  const near = (value) => {
    if (value instanceof Date) return [-1, 0, 1].map((step) => new Date(+value + step));
    if (typeof value === 'number') return [value, value + 0.001];
    if (typeof value === 'bigint') return [value - 1n, value];
    return typeof value === 'object' ? [null] : [value];
  };
  return values.flatMap(near);
}

test.each(WITH_ROWS)('filters decided from %s agree with its values', (name) => {
  const bytes = readFileSync(toolsFile(name));
  const optionSets = [
    {},
    { bigint: true, decimals: 'string' },
    { bigint: true, decimals: 'string', dates: 'string' },
  ];
  const cases = optionSets.flatMap((options) => {
    const rows = rowsOf(name, options);
    return Object.keys(rows[0])
      .filter((column) => options.bigint || !column.startsWith('wide'))
      .map((column) => ({ options, column, values: rows.map((row) => row[column]) }));
  });
  const filters = fc.record({
    chosen: fc.constantFrom(...cases),
    operator: fc.constantFrom(...Object.keys(COMPARISONS)),
    place: fc.nat(),
  });
  const agrees = fc.property(fc.noBias(filters), ({ chosen, operator, place }) => {
    const { options, column, values } = chosen;
    const constants = constantsNear(values);
    const value = constants[place % constants.length];
    const passes = (own) => COMPARISONS[operator](own, value);
    const left = { kind: 'field', path: [column] };
    const predicate = { kind: 'compare', operator, left, right: { kind: 'constant', value } };
    const pushdown = { projection: 'all', predicate, afterFilters: 'all' };
    const found = scan(readParquet({ ...options, columns: [column] }, pushdown), bytes)
      .filter((row) => !(row instanceof Undecided) || passes(row.row[column]))
      .map((row) => (row instanceof Undecided ? row.row : row)[column]);
    expect(found).toEqual(values.filter(passes));
  });
  fc.assert(agrees, seeded(4 * RUNS));
});

test.each(
  [...WITH_ROWS.map(toolsFile), unusualFile('variant-objects')].map((path) => [
    basename(path),
    path,
  ]),
)('a damaged %s is read, or refused by name', (_, path) => {
  const read = (bytes) =>
    scan(readParquet({ bigint: true, decimals: 'string' }, { projection: 'all' }), bytes);
  const original = readFileSync(path);
  const { length } = read(original);
  const isReadOrRefused = fc.property(mutationsOf(original), (bytes) => {
    let rows;
    try {
      rows = read(bytes);
    } catch (error) {
      expect([error.name, error.message]).toEqual(['FileError', expect.stringContaining('/data')]);
      return;
    }
    expect(rows).toHaveLength(length);
  });
  fc.assert(isReadOrRefused, { ...seeded(RUNS), endOnFailure: true });
});

test('rows that repeat a long value of a dictionary come in small batches', () => {
  const long = new Uint8Array(2 ** 20);
  const data = Array.from({ length: 3000 }, (_, n) => (n < 50 ? long : Uint8Array.of(n, n >> 8)));
  const schema = { type: 'BYTE_ARRAY' };
  const bytes = readFileSync(
    columnFile(schema, data, { encoding: 'RLE_DICTIONARY', rowGroupSize: 3000 }),
  );
  const reader = readParquet({}, { projection: 'all' });
  const lengths = scan((...args) => [...reader(...args)].map(({ length }) => [length]), bytes);
  expect(lengths.reduce((sum, length) => sum + length)).toBe(3000);
  expect(Math.max(...lengths)).toBe(1);
});
