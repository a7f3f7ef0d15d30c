import { show } from '../../../base/support/show.ts';
import { BadRecord } from '../bad-records.ts';
import type { Column } from './columns.ts';
import { fieldsOf, isBlank } from './syntax.ts';
import type { Table } from './table.ts';

/**
 * Makes an object of the text of a row, or says what is wrong with it. An unnamed column is a field
 * only where it is filled.
 */
export function rowReader(
  { dialect, names }: Table,
  columns: readonly Column[],
): (text: string) => object {
  // Copying a template is faster than adding fields, and makes `__proto__` a field like any other.
  const template = Object.fromEntries<unknown>(
    columns.filter(({ isNamed }) => isNamed).map(({ key }) => [key, '']),
  );

  return (text) => {
    const cells = fieldsOf(text, dialect);
    const fits = cells.length === columns.length || hasOnlySpareCells(cells, names);
    if (!fits && !isBlank(text, dialect)) {
      throw new BadRecord(
        `The row ${show(text)} has ${cells.length} fields, separated by ` +
          `${show(dialect.separator)}, where the header has ${columns.length}. ` +
          'Mend the row, or check the separator and skipLines options.',
      );
    }
    const row = { ...template };
    for (let i = 0; i < columns.length; i++) {
      const cell = cells[i] ?? '';
      const { key, isNamed, type, read } = columns[i]!;
      const value = read ? read(cell) : cell;
      if (isNamed || type || value) row[key] = value;
    }
    return row;
  };
}

/** Whether the row and the header differ in width only by empty cells at the end. */
function hasOnlySpareCells(cells: readonly string[], names: readonly string[]): boolean {
  return [...cells.slice(names.length), ...names.slice(cells.length)].every((text) => text === '');
}
