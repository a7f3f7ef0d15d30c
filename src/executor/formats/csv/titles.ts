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
/** As programs name columns, and people do not write titles. pandas calls an unnamed one `0`. */
const COLUMN_NAME = /^(?:[\p{Ll}_].*|[^\s_]*_\S*|0)$/u;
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
  const signs = signsOfTitle(titled);
  if (asColumn && COLUMN_NAME.test(title[0]!.text)) {
    if (signs === 0) return asColumn;
    if (signs > 1 && !isNumeric) return titled;
  } else if (!isNumeric && isSurelyTitle(sample, titled, signs)) {
    return titled;
  } else if (asColumn && signs === 0 && areLists(rows)) {
    return asColumn;
  }
  throw inDoubt(path, header, title[0]!.cells.length === 1 && !asColumn);
}

/** Throws if a blank line sets the first rows apart from what looks like the real header. */
export function checkHasNoTitle(path: string, sample: Sample, reading: Reading): Reading {
  const { rows } = reading;
  const [gap, ...laterGaps] = rows.flatMap((row, i) => (i > 0 && row.followsBlank ? [i] : []));
  if (!sample.mayHaveTitle || sample.keepsBlankRows || gap === undefined) return reading;
  if (laterGaps.length > 0 || holdsNames(rows[0]!, sample.knownNames)) return reading;
  const { cells, text } = rows[0]!;
  const isSentence = text.trim().includes(' ') && !COLUMN_NAME.test(text);
  const mayBeTitle =
    cells.length === 1
      ? gap <= MAX_TITLE_ROWS && isSentence
      : gap === 1 && countValuesUnder(rows.slice(gap)) > 1;
  if (mayBeTitle) throw inDoubt(path, rows[gap]!, false);
  return reading;
}

function isSurelyTitle(sample: Sample, { title, rows }: Reading, signs: number): boolean {
  const { length: width } = title[0]!.cells;
  if (!title.every(isLone)) {
    // Rows of one width could be a table of their own, which would be lost.
    const isBlock = title.length > 1 && ofWidth(title, width).length === title.length;
    return !isBlock || (countValuesUnder(title) === 0 && countValuesUnder(rows) > 0);
  }
  // With the separator stated, the rows below a single cell can be nothing but a table.
  if (width === 1) return signs > 0 || sample.dialects.length === 1;
  return width >= SURELY_PADDED_WIDTH || rows[0]!.followsBlank || countValuesUnder(rows) > 0;
}

/** Each of these is rare in a file of one column. */
function signsOfTitle({ title, rows, dialect: { separator } }: Reading): number {
  const header = rows[0]!;
  const hasQuotedCell = ({ text }: SampleRow): boolean =>
    text.includes(`"${separator}`) ||
    text.includes(`${separator}"`) ||
    text.includes(`${separator} "`);
  const values = countValuesUnder(rows);
  return [
    header.followsBlank,
    values > 0,
    values > 1,
    ofWidth(rows, header.cells.length).some(hasQuotedCell),
    title.every(({ text }) => text.startsWith('#')),
  ].filter(Boolean).length;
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
