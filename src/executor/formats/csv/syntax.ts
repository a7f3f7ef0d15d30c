/*
 * A quote opens a field only as its first character; elsewhere it is text. Splitting a file needs
 * to follow quotes from the middle of a field, which no CSV library can do, and the splitting and
 * the parsing must agree on every input. So both are here. cell-finder.ts reads
 * sound rows faster, and must agree with this file.
 */
import { show } from '../../../base/support/show.ts';
import { BadRecord } from '../bad-records.ts';
import { nextLineStart } from '../text/pieces.ts';

export interface Dialect {
  readonly separator: string;
  readonly escape: '"' | '\\';
  readonly multiline: boolean;
  /** Whether spaces follow the separators, as in `a, b`, and are no part of the fields. */
  readonly isSpaced?: boolean;
  /** Whether a quote is text like any other, wherever it stands. */
  readonly isUnquoted?: boolean;
  /** What a line starts with, between rows, if it is no row. Its quotes count for nothing. */
  readonly comment?: string;
}

const QUOTE = '"';
const BACKSLASH_TOKEN = /\\["\\]|""?/g;

/** Whether some whole lines end inside a quoted field. */
export function endsInQuotes(text: string, startsInQuotes: boolean, dialect: Dialect): boolean {
  for (let at = 0, inQuotes = startsInQuotes; ; inQuotes = !inQuotes) {
    at = 1 + (inQuotes ? closingQuote(text, at, dialect) : openingQuote(text, at, dialect));
    if (at === 0) return inQuotes;
  }
}

export function fieldsOf(row: string, dialect: Dialect): string[] {
  const { separator, escape, isSpaced, isUnquoted } = dialect;
  const fields: string[] = [];
  for (let start = 0, end; start <= row.length; start = end + 1) {
    while (isSpaced && row[start] === ' ') start++;
    if (row[start] !== QUOTE || isUnquoted) {
      end = row.indexOf(separator, start);
      if (end < 0) end = row.length;
      fields.push(row.slice(start, end));
      continue;
    }
    end = closingQuote(row, start + 1, dialect) + 1;
    if (end === 0)
      throw new BadRecord(`The quote before ${show(row.slice(start + 1))} is not closed.`);
    fields.push(unescaped(row.slice(start + 1, end - 1), escape));
    while (row[end] === ' ' && separator !== ' ') end++;
    if (end < row.length && row[end] !== separator) throw textAfterQuote(row.slice(start));
  }
  return fields;
}

/** Spreadsheets save an empty row as separators alone. */
export function isBlank(row: string, { separator }: Dialect): boolean {
  for (const character of row) if (character !== separator && character.trim() !== '') return false;
  return true;
}

export function isComment(row: string, { comment }: Dialect): boolean {
  return comment !== undefined && row.startsWith(comment);
}

/** Whether a quote stands in a field that does not start with one. No writer of CSV leaves it so. */
export function hasBareQuote(row: string, dialect: Dialect): boolean {
  if (dialect.isUnquoted) return false;
  for (let from = 0, at; (at = row.indexOf(QUOTE, from)) >= 0;) {
    if (at !== openingQuote(row, from, dialect)) return true;
    from = closingQuote(row, at + 1, dialect) + 1 || row.length;
  }
  return false;
}

function openingQuote(text: string, from: number, dialect: Dialect): number {
  const { separator, isSpaced, isUnquoted, comment } = dialect;
  let at = isUnquoted ? -1 : text.indexOf(QUOTE, from);
  for (; at > 0; at = text.indexOf(QUOTE, at + 1)) {
    let start = at;
    while (isSpaced && text[start - 1] === ' ') start--;
    if (start > 0 && text[start - 1] !== separator && !isLineEnd(text[start - 1])) continue;
    if (comment === undefined || !isInComment(text, from, at, comment)) break;
    from = nextLineStart(text, at);
    at = from - 1;
  }
  return at;
}

/** All from `from` to `at` is outside quotes. A line that began before `from` had a quoted field. */
function isInComment(text: string, from: number, at: number, comment: string): boolean {
  let start = at;
  while (start > from && !isLineEnd(text[start - 1])) start--;
  return (start === 0 || isLineEnd(text[start - 1])) && text.startsWith(comment, start);
}

function isLineEnd(character: string | undefined): boolean {
  return character === '\n' || character === '\r';
}

function closingQuote(text: string, from: number, { escape }: Dialect): number {
  if (escape === QUOTE) {
    let at = text.indexOf(QUOTE, from);
    while (at >= 0 && text[at + 1] === QUOTE) at = text.indexOf(QUOTE, at + 2);
    return at;
  }
  BACKSLASH_TOKEN.lastIndex = from;
  for (let token; (token = BACKSLASH_TOKEN.exec(text));) if (token[0] === QUOTE) return token.index;
  return -1;
}

export function unescaped(text: string, escape: Dialect['escape']): string {
  if (escape !== QUOTE) return text.replace(BACKSLASH_TOKEN, (token) => token.slice(-1));
  return text.includes(QUOTE) ? text.replaceAll('""', QUOTE) : text;
}

function textAfterQuote(rest: string): BadRecord {
  return new BadRecord(
    `Text follows a closing quote, in ${show(rest)}. A quote inside quotes must be doubled; if ` +
      "the file has \\\" for it, as Spark's do, pass { escape: '\\\\' }. If its quotes are " +
      "plain text, pass { quote: '' }.",
  );
}
