/*
 * Tries each separator on the top of a file, to find the right one and the header.
 *
 * A file that is a flawless table from its first row on is read as that, with no guess. Any other
 * gets the separator under which most rows are as wide as the header. If that header stands under
 * a title, titles.ts decides whether the file leaves any doubt of it.
 */
import { FileError } from '../../../base/support/errors.ts';
import { show } from '../../../base/support/show.ts';
import { isLone, ofWidth, rowsOf, type Reading, type Sample, type SampleRow } from './sample.ts';
import { hasBareQuote, type Dialect } from './syntax.ts';
import { checkHasNoTitle, countTitleRows, settleTitle } from './titles.ts';

export function bestReading(path: string, sample: Sample): Reading {
  const untitled = sample.dialects.map((dialect) => readingOf(sample, dialect, () => 0));
  // The comma comes first. Under it, a sound file of one column is standard CSV.
  const asColumn = isOneColumn(untitled[0]!) ? untitled[0] : undefined;
  if (asColumn && !sample.hasHeader && sample.knownNames.length === 1) return asColumn;

  const flawless = untitled.filter(isFlawless);
  const wellQuoted = flawless.length > 1 ? flawless.filter(isWellQuoted) : [];
  const [plain, rival] = wellQuoted.length > 0 ? wellQuoted : flawless;
  if (plain && rival) throw twoSeparators(path, plain, rival);
  if (plain) return checkHasNoTitle(path, sample, plain);

  const readings = sample.mayHaveTitle
    ? sample.dialects.map((dialect) => readingOf(sample, dialect, countTitleRows))
    : untitled;
  const [best, next] = readings.toSorted((a, b) => fitOf(b) - fitOf(a)) as [Reading, Reading?];
  const settled =
    best.title.length > 0
      ? settleTitle(path, sample, best, asColumn)
      : checkHasNoTitle(path, sample, best);
  const isTied = next && fitOf(settled) > 0 && fitOf(settled) === fitOf(next);
  if (isTied) throw twoSeparators(path, best, next);
  return settled;
}

function readingOf(
  sample: Sample,
  dialect: Dialect,
  countTitle: (rows: readonly SampleRow[]) => number,
): Reading {
  const rows = rowsOf(sample, dialect);
  const title = rows.splice(0, countTitle(rows));
  if (rows[0] && !dialect.isSpaced && sample.hasHeader && isSpacedOut(rows[0]))
    return readingOf(sample, { ...dialect, isSpaced: true }, countTitle);
  return { dialect, title, rows };
}

/** How many rows are as wide as the first, or 0 if that has a single cell. */
function fitOf({ rows }: Reading): number {
  const width = rows[0]?.cells.length ?? 0;
  return width > 1 ? ofWidth(rows, width).length : 0;
}

function isFlawless(reading: Reading): boolean {
  const { rows } = reading;
  return rows.length > 0 && fitOf(reading) === rows.length && !isLone(rows[0]!);
}

function isOneColumn(reading: Reading): boolean {
  return reading.rows.every(({ cells }) => cells.length === 1) && isWellQuoted(reading);
}

function isWellQuoted({ rows, dialect }: Reading): boolean {
  return !rows.some(({ text }) => hasBareQuote(text, dialect));
}

function isSpacedOut({ cells }: SampleRow): boolean {
  return cells.length > 1 && cells.slice(1).every((cell) => /^ +\S/.test(cell));
}

function twoSeparators(path: string, ...readings: [Reading, Reading]): FileError {
  const [one, other] = readings.map(({ dialect }) => show(dialect.separator));
  return new FileError(
    `The columns of ${path} could be separated by ${one} or by ${other}. ` +
      `Say which, as in { separator: ${other} }.`,
  );
}
