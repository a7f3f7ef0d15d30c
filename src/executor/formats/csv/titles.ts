/*
 * Tells a title above a table from the header of a single column. The two can look alike:
 *
 *   Sales           tags
 *   city;total      red;blue
 *   Oslo;12         green;grey
 *
 * Taking one for the other loses a row and garbles the rest, so shape alone never decides. A title
 * needs a sign: a blank line below it, a header that is unlike the values under it, quoted cells,
 * or the names in the schema. Where the signs are missing or conflict, the user is asked.
 */
import { FileError } from '../../../base/support/errors.ts';
import { show } from '../../../base/support/show.ts';
import { isLone, ofWidth, type Reading, type Sample, type SampleRow } from './sample.ts';

const NUMERIC = /^[-+]?\d[\d.,:/-]*$/;
/** A number, an amount, a date, a time, a truth value or an e-mail address: no column's name. */
const VALUE = /^(?:[-+($€£\s]*\d[\d\s.,:/'eTZ+-]*[%€)]?|true|false|[^\s@]+@[^\s@]+)$/i;
/** As programs name columns, and people do not write titles. */
const COLUMN_NAME = /^(?:[\p{Ll}_].*|[^\s_]*_\S*)$/u;
const PANDAS_UNNAMED = '0';
/** A spreadsheet pads a title with separators. With fewer cells, it may be a header with a gap. */
const SURELY_PADDED_WIDTH = 3;
const MAX_TITLE_ROWS = 3;

/**
 * Counts the rows that may be a title above the header. They have only their first cell filled, or
 * are narrower than the table and separated from it by a blank line.
 */
export function countTitleRows(rows: readonly SampleRow[]): number {
  const headsTable = (i: number): boolean => {
    const { length } = rows[i]!.cells;
    const isUsual = 2 * ofWidth(rows.slice(i), length).length > rows.length - i;
    return length > 1 && isUsual && !isLone(rows[i]!);
  };
  const afterLone = rows.findIndex((row) => !isLone(row));
  if (afterLone < 0) return 0;
  if (headsTable(afterLone)) return afterLone;
  const afterGap = rows.findIndex(({ followsBlank }, i) => i > afterLone && followsBlank);
  const isNarrow = ({ cells }: SampleRow): boolean => cells.length < rows[afterGap]!.cells.length;
  if (afterGap > 0 && headsTable(afterGap) && rows.slice(0, afterGap).every(isNarrow))
    return afterGap;
  return 0;
}

/** Gives `titled`, or else `asColumn`, or throws if the file leaves doubt. */
export function settleTitle(
  path: string,
  sample: Sample,
  titled: Reading,
  asColumn: Reading | undefined,
): Reading {
  const { title, rows } = titled;
  const header = rows[0]!;
  if (holdsNames(header, sample.knownNames)) return titled;
  if (asColumn && holdsNames(title[0]!, sample.knownNames)) return asColumn;

  const isNumeric = NUMERIC.test(header.cells.find((cell) => cell.trim() !== '')!.trim());
  const isNamed = COLUMN_NAME.test(title[0]!.text) || title[0]!.text === PANDAS_UNNAMED;
  if (asColumn && !hasSignOfTitle(titled) && (isNamed || areLists(rows))) return asColumn;
  const isSure = asColumn ? outweighsColumn(titled, isNamed) : isSurelyTitle(sample, titled);
  if (isSure && !isNumeric) return titled;
  throw inDoubt(path, header, title[0]!.cells.length === 1 && !asColumn);
}

/** Throws if what is to be the header could well be a title, although it is as wide as the rest. */
export function checkHasNoTitle(path: string, sample: Sample, reading: Reading): Reading {
  const { rows } = reading;
  if (!sample.mayHaveTitle || rows.length < 2 || holdsNames(rows[0]!, sample.knownNames))
    return reading;
  const header =
    belowRemarks(rows) ??
    belowGroupNames(rows) ??
    (sample.keepsBlankRows ? undefined : belowGap(rows));
  if (header) throw inDoubt(path, header, false);
  return reading;
}

/** One line such as `# x,y` is how NumPy writes a header, so that alone is no remark. */
function belowRemarks(rows: readonly SampleRow[]): SampleRow | undefined {
  const count = rows.findIndex(({ text }) => !text.startsWith('# '));
  if (count < 1) return undefined;
  const rest = rows.slice(count);
  return count > 1 || startsWithName(rest) ? rest[0] : undefined;
}

/** A spreadsheet may name groups of columns in a row above the header, which leaves gaps. */
function belowGroupNames([top, ...rest]: readonly SampleRow[]): SampleRow | undefined {
  const isName = (cell: string): boolean => cell.trim() !== '' && !VALUE.test(cell.trim());
  const hasGaps = top!.cells.slice(1).includes('');
  return hasGaps && rest[0]!.cells.every(isName) && countValuesUnder(rest) > 1
    ? rest[0]
    : undefined;
}

function belowGap(rows: readonly SampleRow[]): SampleRow | undefined {
  const [gap, ...later] = rows.flatMap((row, i) => (i > 0 && row.followsBlank ? [i] : []));
  const { cells, text } = rows[0]!;
  const isSentence = text.trim().includes(' ') && !COLUMN_NAME.test(text);
  if (gap === undefined) {
    // In a single column, an empty row is written as two quotes, and so is an empty value.
    const isSetApart = isSentence && !text.startsWith('"') && rows[1]!.text === '""';
    return isSetApart && rows.length > 2 && startsWithName(rows.slice(2)) ? rows[2] : undefined;
  }
  const mayBeTitle =
    cells.length === 1
      ? gap <= MAX_TITLE_ROWS && isSentence
      : gap === 1 && countValuesUnder(rows.slice(gap)) > 1;
  return mayBeTitle && later.length === 0 ? rows[gap] : undefined;
}

/** Whether the first row is unlike the others, in the way that a header is. */
function startsWithName(rows: readonly SampleRow[]): boolean {
  const [isFirstName, ...others] = rows.map(({ cells }) => COLUMN_NAME.test(cells[0] ?? ''));
  return (
    countValuesUnder(rows) > 1 || (isFirstName! && others.length > 0 && !others.includes(true))
  );
}

/** For a file that is also sound as standard CSV of one column. `isNamed` speaks for that reading. */
function outweighsColumn({ title, rows, dialect }: Reading, isNamed: boolean): boolean {
  // People put a space after the semicolons of a list, and one number in a list is a coincidence.
  const hasValues = !dialect.isSpaced && countValuesUnder(rows) > 1;
  return hasValues || areRemarks(title) || (!isNamed && rows[0]!.followsBlank);
}

function isSurelyTitle(sample: Sample, titled: Reading): boolean {
  const { title, rows } = titled;
  const { length: width } = title[0]!.cells;
  if (!title.every(isLone)) {
    // Rows of one width could be a table of their own, which would be lost.
    const isBlock = title.length > 1 && ofWidth(title, width).length === title.length;
    return !isBlock || (countValuesUnder(title) === 0 && countValuesUnder(rows) > 0);
  }
  // With the separator stated, the rows below a single cell can be nothing but a table.
  if (width === 1) return hasSignOfTitle(titled) || sample.dialects.length === 1;
  return width >= SURELY_PADDED_WIDTH || rows[0]!.followsBlank || countValuesUnder(rows) > 0;
}

/** Each of these is rare in a file of one column. */
function hasSignOfTitle({ title, rows, dialect: { separator } }: Reading): boolean {
  const header = rows[0]!;
  const hasQuotedCell = ({ text }: SampleRow): boolean =>
    text.includes(`"${separator}`) ||
    text.includes(`${separator}"`) ||
    text.includes(`${separator} "`);
  return [
    header.followsBlank,
    countValuesUnder(rows) > 0,
    ofWidth(rows, header.cells.length).some(hasQuotedCell),
    areRemarks(title),
  ].includes(true);
}

/** The length of the longest column that holds nothing but values, under a name in the first row. */
function countValuesUnder([header, ...others]: readonly SampleRow[]): number {
  const { cells: names } = header!;
  if (VALUE.test(names[0]!.trim())) return 0;
  const rows = ofWidth(others, names.length);
  const counts = names.map((name, column) => {
    const filled = rows.map(({ cells }) => cells[column]!.trim()).filter(Boolean);
    const isNamed = name.trim() !== '' && !VALUE.test(name.trim());
    return isNamed && filled.every((cell) => VALUE.test(cell)) ? filled.length : 0;
  });
  return counts.reduce((most, count) => Math.max(most, count));
}

/** Lists differ in length, and share their items. A table's rows do neither with its header. */
function areLists([first, ...others]: readonly SampleRow[]): boolean {
  const items = new Set(first!.cells.filter(Boolean));
  const { length } = first!.cells;
  return others.some(({ cells }) => cells.length !== length || cells.some((one) => items.has(one)));
}

function areRemarks(rows: readonly SampleRow[]): boolean {
  return rows.every(({ text }) => text.startsWith('#'));
}

function holdsNames({ cells }: SampleRow, names: readonly string[]): boolean {
  const held = new Set(cells.map((cell) => cell.trim().toLowerCase()));
  return names.length > 0 && names.every((name) => held.has(name.toLowerCase()));
}

function inDoubt(path: string, { line, cells }: SampleRow, needsSeparator: boolean): FileError {
  const separator = needsSeparator
    ? " with a separator that the file does not hold, such as '\\t'"
    : '';
  return new FileError(
    `${path}, line ${line + 1}: ${show(cells)} could be the header, under a title, or a row of ` +
      `data. Pass { skipLines: ${line} } if it is the header, and otherwise { skipLines: 0 }${separator}.`,
  );
}
