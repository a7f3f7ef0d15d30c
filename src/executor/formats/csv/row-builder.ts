/*
 * Generates the function that makes a record of the cells that a CellFinder has found. For a job
 * that reads `price` where `count < 24`, it is much like this:
 *
 *   let cell4, cell5;
 *   tests: {
 *     cell4 ??= shortNumber(units, bounds[8], bounds[9], -1);
 *     if (!(cell4 === cell4)) break tests;
 *     if (!(cell4 < constants[0])) return undefined;
 *   }
 *   cell5 ??= shortNumber(units, bounds[10], bounds[11], 46);
 *   return { count: …, price: cell5 === cell5 ? cell5 : readers[5](finder.textOf(5)) };
 */
import type { Pushdown } from '../pushdown.ts';
import { runWith, objectLiteral } from '../text/generated-code.ts';
import { shortNumber } from '../text/short-numbers.ts';
import { cellCode, type CellCode } from './cell-code.ts';
import type { CellFinder } from './cell-finder.ts';
import type { Column } from './columns.ts';
import { isoTime } from './iso-time.ts';
import type { CsvFileOptions } from './options.ts';
import { testsOf, type Test } from './predicate-code.ts';

/** Gives nothing for a row that fails the predicate, and throws a `BadRecord` for a bad cell. */
export type RowBuilder = (finder: CellFinder) => object | undefined;

export function rowBuilder(
  columns: readonly Column[],
  options: CsvFileOptions & { separator: string },
  { projection, predicate }: Pushdown,
): RowBuilder {
  const all = columns.map((column, i) => ({ ...column, cell: cellCode(column, i, options) }));
  const wanted = all.filter(({ key }) => projection === 'all' || projection.fields.has(key));
  const named = all.filter(({ isNamed }) => isNamed);
  const constants: unknown[] = [];
  const cellsByKey = new Map(named.map(({ key, cell }) => [key, cell]));
  const tests = predicate ? testsOf(predicate, cellsByKey, constants) : [];

  // Which records are skipped and counted must not depend on what the job reads.
  const checked = options.skipBadRecords
    ? all.filter(({ type }) => (type === 'string' ? options.nulls : type && type !== 'string?'))
    : [];
  const used = new Set([
    ...[...checked, ...wanted].map(({ cell }) => cell),
    ...tests.flatMap(({ cells }) => [...cells]),
  ]);
  const fields = wanted
    .filter(({ isNamed }) => isNamed)
    .map(({ key, cell }) => [key, cell.value] as const);
  const additions = wanted
    .filter(({ isNamed }) => !isNamed)
    .map(({ key, type, cell }) => {
      const assignment = `row[${JSON.stringify(key)}] = ${cell.value};`;
      return type ? assignment : `if (${cell.variable}) ${assignment}`;
    });

  const statements = [
    'const { units, bounds } = finder;',
    ...[...used].map(({ variable }) => `let ${variable};`),
    ...checked.map(({ cell }) => `${readOnce(cell)} ${cell.check}`),
    `tests: { ${tests.map(testCode).join('\n')} }`,
    ...wanted.map(({ cell }) => readOnce(cell)),
    `const row = ${objectLiteral(fields)};`,
    ...additions,
    'return row;',
  ];
  const readers = columns.map(({ read }) => read);
  const body = `return (finder) => {\n${statements.join('\n')}\n};`;
  return runWith(body, { readers, constants, shortNumber, isoTime });
}

function readOnce({ variable, reading }: CellCode): string {
  return `${variable} ??= ${reading};`;
}

/** A row with a cell that the test cannot use is kept, for the user's own filter to judge. */
function testCode({ cells, expression }: Test): string {
  const readings = [...cells].map(
    (cell) => `${readOnce(cell)} if (!(${cell.isUsable})) break tests;`,
  );
  return `${readings.join(' ')} if (!${expression}) return undefined;`;
}
