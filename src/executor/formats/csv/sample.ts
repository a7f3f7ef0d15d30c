// The rows at the top of a file, as one separator cuts them.
import { RowCutter } from './row-cutter.ts';
import { fieldsOf, isBlank, isComment, type Dialect } from './syntax.ts';

export interface Sample {
  readonly text: string;
  readonly isWhole: boolean;
  /** One for each separator that the file may have. */
  readonly dialects: readonly Dialect[];
  readonly firstLine: number;
  readonly hasHeader: boolean;
  readonly mayHaveTitle: boolean;
  /** Whether a blank line is a row, and so sets nothing apart. */
  readonly keepsBlankRows: boolean;
  /** The names that the program has given: those of its header, or else of its schema. */
  readonly knownNames: readonly string[];
}

export interface SampleRow {
  readonly line: number;
  readonly text: string;
  readonly cells: readonly string[];
  readonly followsBlank: boolean;
  readonly fault?: string;
}

/** How a file looks under one separator. */
export interface Reading {
  readonly dialect: Dialect;
  readonly title: readonly SampleRow[];
  /** The rows below any title. The first is the header, if the file has one. */
  readonly rows: readonly SampleRow[];
}

const MAX_ROWS = 200;

export function rowsOf({ text, isWhole, firstLine }: Sample, dialect: Dialect): SampleRow[] {
  const cutter = new RowCutter(dialect, false, String);
  const rows: SampleRow[] = [];
  let followsBlank = false;
  for (const row of cutter.push(text)) {
    if (rows.length === MAX_ROWS) break;
    if (row.line < firstLine || isComment(row.text, dialect)) continue;
    const blank = isBlank(row.text, dialect);
    if (!blank) rows.push({ ...row, followsBlank, ...cellsOf(row.text, dialect) });
    followsBlank = blank;
  }
  if (rows.length > 0 || !cutter.hasOpenRow) return rows;
  const fault =
    `A quote in the first row is not closed${isWhole ? '' : ' soon enough'}. Mend the row or, if ` +
    "quotes are plain text, pass { quote: '' }.";
  return [{ line: firstLine, text: '', cells: [], followsBlank, fault }];
}

function cellsOf(text: string, dialect: Dialect): Pick<SampleRow, 'cells' | 'fault'> {
  try {
    return { cells: fieldsOf(text, dialect) };
  } catch (error) {
    return { cells: [], fault: (error as Error).message };
  }
}

/** Whether only its first cell is filled. */
export function isLone({ cells, fault }: SampleRow): boolean {
  return fault === undefined && cells.slice(1).every((cell) => cell.trim() === '');
}

export function ofWidth(rows: readonly SampleRow[], width: number): SampleRow[] {
  return rows.filter(({ cells }) => cells.length === width);
}
