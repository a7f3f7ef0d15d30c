// The source code that reads one cell, for row-builder.ts, which supplies the names that it uses.
import { NO_MARK } from '../text/short-numbers.ts';
import type { Column } from './columns.ts';
import type { CsvFileOptions } from './options.ts';

export interface CellCode {
  /** The variable that holds the cell's first reading. */
  readonly variable: string;
  /** An expression for that reading. It throws if it finds that the cell is bad. */
  readonly reading: string;
  /** What the variable holds if it is usable. A date is held as its time. */
  readonly holds: 'string' | 'time' | 'primitive' | 'object';
  /** Whether the variable is usable. If not, the cell is null, unusually spelled, or bad. */
  readonly isUsable: string;
  /** An expression for the field's value, once the variable is set. It throws for a bad cell. */
  readonly value: string;
  /** A statement that throws for a bad cell, once the variable is set. */
  readonly check: string;
}

export function cellCode(
  { key, type }: Column,
  position: number,
  { decimal, dateFormat, separator, nulls = [] }: CsvFileOptions & { separator: string },
): CellCode {
  const variable = `cell${position}`;
  const text = `finder.textOf(${position})`;
  const converted = `readers[${position}](${text})`;
  const [start, end] = [`bounds[${2 * position}]`, `bounds[${2 * position + 1}]`];

  const general = (reading: string, holds: CellCode['holds']): CellCode => {
    const isUsable = `${variable} !== null`;
    return { variable, reading, holds, isUsable, value: variable, check: '' };
  };
  // A shortcut gives NaN for what it does not recognise, and the column's reader then decides.
  const shortcut = (reading: string, holds: CellCode['holds']): CellCode => {
    const isUsable = `${variable} === ${variable}`;
    const usable = holds === 'time' ? `new Date(${variable})` : variable;
    const value = `${isUsable} ? ${usable} : ${converted}`;
    return { variable, reading, holds, isUsable, value, check: `${isUsable} || ${converted};` };
  };
  const number = (mark: number): string => `shortNumber(units, ${start}, ${end}, ${mark})`;

  if (nulls.length > 0) {
    if (type === undefined || type.startsWith('string')) return general(converted, 'string');
    // A shortcut would take a null such as `-999` for a value.
    if (nulls.some((one) => /\d/.test(one)))
      return general(converted, type.startsWith('date') ? 'object' : 'primitive');
  }
  switch (type) {
    case undefined:
    case 'string':
      return general(text, 'string');
    case 'string?':
      return general(`${text} || null`, 'string');
    case 'integer':
    case 'integer?':
      return shortcut(number(NO_MARK), 'primitive');
    case 'number':
    case 'number?': {
      const mark = (decimal ?? '.').charCodeAt(0);
      // Between semicolons, `1.234` may be refused as ambiguous.
      const mayBeThousands = `${end} - ${start} > 4 && units[${end} - 4] === ${mark}`;
      const guard = decimal === undefined && separator === ';' ? `${mayBeThousands} ? NaN : ` : '';
      return shortcut(guard + number(mark), 'primitive');
    }
    case 'date':
    case 'date?':
      return (typeof dateFormat === 'object' ? dateFormat[key] : dateFormat) === undefined
        ? shortcut(`isoTime(units, ${start}, ${end})`, 'time')
        : general(converted, 'object');
    default:
      return general(converted, 'primitive');
  }
}
