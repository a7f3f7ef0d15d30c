// Lays records out for `show`.
import { inspect } from 'node:util';
import { escapeUnprintable } from '../../base/support/escape-unprintable.ts';

const MAX_CELL_WIDTH = 40;
/** A record that is not a row has the line to itself. */
const MAX_LONE_WIDTH = 100;
const MAX_COLUMNS = 50;
/** Bounds how much of a long text is measured. */
const MAX_UNITS_PER_GLYPH = 8;
/** Emoji and East Asian scripts, which take two of a terminal's columns. */
const DOUBLE_WIDTH =
  /\p{Emoji_Presentation}|\uFE0F|[\u1100-\u115F\u2E80-\uA4CF\uAC00-\uD7A3\uF900-\uFAFF\uFE30-\uFE6F\uFF00-\uFF60\uFFE0-\uFFE6\u{20000}-\u{3FFFD}]/u;

/** Made on first use, since it loads Unicode's tables. */
let segmenter: Intl.Segmenter | undefined;

interface Cell {
  readonly text: string;
  readonly width: number;
  readonly isNumber: boolean;
}

/** A header, a rule and a line for each record. A field that a record lacks is left blank. */
export function recordTable(records: readonly unknown[]): string {
  if (records.length === 0) return '(no records to show)';
  const { names, rows } = columnsOf(records);
  const maxWidth = names.length === 1 ? MAX_LONE_WIDTH : MAX_CELL_WIDTH;
  const shown = names.slice(0, MAX_COLUMNS);
  const header = shown.map((name) => cellOf(name, maxWidth));
  const body = rows.map((row) =>
    shown.map((name) => cellOf(row.has(name) ? row.get(name) : '', maxWidth)),
  );
  const widths = header.map((cell, i) =>
    body.reduce((most, cells) => Math.max(most, cells[i]!.width), cell.width),
  );
  const line = (cells: readonly Cell[]): string =>
    `| ${cells.map((cell, i) => padded(cell, widths[i]!)).join(' | ')} |`;
  const rule = `|${widths.map((width) => '-'.repeat(width + 2)).join('|')}|`;
  const left = names.length - shown.length;
  return [
    line(header),
    rule,
    ...body.map(line),
    ...(left > 0 ? [`(and ${left} more columns)`] : []),
  ].join('\n');
}

/** The columns are objects' fields, pairs' two parts, or the positions in arrays of one length. */
function columnsOf(records: readonly unknown[]): { names: string[]; rows: Map<string, unknown>[] } {
  const { length = 0 } = Array.isArray(records[0]) ? (records[0] as unknown[]) : {};
  const isTuple = (record: unknown): boolean => Array.isArray(record) && record.length === length;
  const isRow = (record: unknown): boolean =>
    Object.prototype.toString.call(record) === '[object Object]';
  const hasColumns = records.every(isRow) || (length <= MAX_COLUMNS && records.every(isTuple));
  const fieldsOf = (record: unknown): object =>
    Array.isArray(record) && length === 2
      ? { key: record[0] as unknown, value: record[1] as unknown }
      : (record as object);
  const rows = hasColumns ? records.map((record) => new Map(Object.entries(fieldsOf(record)))) : [];
  const names = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  if (names.length > 0) return { names, rows };
  return { names: ['value'], rows: records.map((record) => new Map([['value', record]])) };
}

function cellOf(value: unknown, maxWidth: number): Cell {
  const whole = textOf(value);
  const start = escapeUnprintable(whole.slice(0, MAX_UNITS_PER_GLYPH * maxWidth));
  const glyphs = Array.from(
    (segmenter ??= new Intl.Segmenter()).segment(start),
    ({ segment }) => segment,
  );
  const widthOf = (some: readonly string[]): number =>
    some.reduce((sum, glyph) => sum + (DOUBLE_WIDTH.test(glyph) ? 2 : 1), 0);
  if (widthOf(glyphs) > maxWidth || whole.length > MAX_UNITS_PER_GLYPH * maxWidth) {
    glyphs.splice(maxWidth - 1);
    while (widthOf(glyphs) >= maxWidth) glyphs.pop();
    glyphs.push('…');
  }
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  return { text: glyphs.join(''), width: widthOf(glyphs), isNumber };
}

function textOf(value: unknown): string {
  if (typeof value === 'string' || typeof value === 'bigint') return String(value);
  return inspect(value, {
    depth: 3,
    compact: true,
    breakLength: Infinity,
    maxArrayLength: 20,
    maxStringLength: 100,
  });
}

function padded({ text, width, isNumber }: Cell, to: number): string {
  const space = ' '.repeat(to - width);
  return isNumber ? space + text : text + space;
}
