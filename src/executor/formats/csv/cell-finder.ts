/*
 * Finds where the cells of a row lie in a piece of text, without making a string of any. It steps
 * from one character that matters to the next, which a SIMD kernel has marked (marks.wat).
 *
 * It accepts only rows that syntax.ts reads without complaint, and finds the same cells in them. It
 * declines all others, and rows that reach past the piece, so it has no errors of its own.
 */
import { markText, MAX_MARKED_LENGTH } from './marks.ts';
import { isBlank, unescaped, type Dialect } from './syntax.ts';
import type { Table } from './table.ts';

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const DELETE = 0x7f;
const NO_UNIT = -1;

export const DECLINED = -1;

export class CellFinder {
  text = '';
  units: Uint16Array = new Uint16Array(0);
  /** The start and the end of each of the row's cells, inside any quotes. */
  readonly bounds: Int32Array;
  /** How many lines the row takes. */
  lines = 0;
  /** Whether some quoted cell of the row has an escaped character. */
  #hasEscapes = false;
  #rowStart = 0;
  #marks: Int32Array = new Int32Array(0);
  /** The first mark that has not been passed. */
  #nextMark = 0;
  readonly #dialect: Dialect;
  readonly #separator: number;
  readonly #quote: number;
  readonly #escape: number;
  readonly #isSpaced: boolean;
  readonly #comment: string | undefined;
  /** A row may lack the unnamed columns at the header's end, and so fill only this many bounds. */
  readonly #fewestBounds: number;

  constructor({ dialect, names }: Table) {
    this.bounds = new Int32Array(2 * names.length);
    this.#dialect = dialect;
    this.#separator = dialect.separator.charCodeAt(0);
    this.#quote = dialect.isUnquoted ? NO_UNIT : QUOTE;
    this.#escape = dialect.escape.charCodeAt(0);
    this.#isSpaced = dialect.isSpaced ?? false;
    this.#comment = dialect.comment;
    this.#fewestBounds = 2 * (names.findLastIndex((name) => name !== '') + 1);
  }

  /** A piece too long for the kernel holds one huge row, and is left to the plain reader. */
  load(text: string): void {
    this.text = text.length > MAX_MARKED_LENGTH ? '' : text;
    ({ units: this.units, marks: this.#marks } = markText(this.text, this.#separator));
    this.#nextMark = 0;
  }

  /** Finds the cells of the row at `rowStart`. Returns where the next starts, or `DECLINED`. */
  findRow(rowStart: number): number {
    const { units, bounds } = this;
    const separator = this.#separator;
    const isSpaced = this.#isSpaced;
    const quote = this.#quote;
    const comment = this.#comment;
    if (comment !== undefined && this.text.startsWith(comment, rowStart)) return DECLINED;
    this.lines = 1;
    this.#hasEscapes = false;
    this.#rowStart = rowStart;
    const marks = this.#marks;
    let mark = this.#nextMark;
    // A row that was declined, or that had a bad cell, has left the place anywhere.
    while (mark > 0 && marks[mark - 1]! >= rowStart) mark--;
    while (marks[mark]! < rowStart) mark++;
    let filled = 0;
    let at = rowStart;
    let unit: number;
    do {
      if (isSpaced) while (units[at] === SPACE) at++;
      let start = at;
      let end: number;
      if (units[at] === quote) {
        start++;
        mark = this.#closingQuote(mark + 1);
        if (mark === DECLINED) return DECLINED;
        end = marks[mark]!;
        at = end + 1;
        while ((unit = units[at]!) === SPACE && separator !== SPACE) at++;
        if (unit !== separator && unit !== LF && unit !== CR) return DECLINED;
        mark += 2;
      } else {
        do unit = units[(at = marks[mark++]!)]!;
        while (unit !== separator && unit !== LF && unit !== CR);
        end = at;
      }
      if (filled < bounds.length) {
        bounds[filled++] = start;
        bounds[filled++] = end;
      } else if (end > start) return DECLINED;
      at++;
    } while (unit === separator);

    this.#nextMark = mark;
    if (filled < this.#fewestBounds || this.#isBlank(rowStart, at - 1)) return DECLINED;
    if (filled < bounds.length) bounds.fill(rowStart, filled);
    return unit === CR && units[at] === LF ? at + 1 : at;
  }

  textOf(column: number): string {
    const start = this.bounds[2 * column]!;
    const text = this.text.slice(start, this.bounds[2 * column + 1]);
    const mayHaveEscapes =
      this.#hasEscapes && start > this.#rowStart && this.units[start - 1] === QUOTE;
    return mayHaveEscapes ? unescaped(text, this.#dialect.escape) : text;
  }

  /** The mark of the quote that ends a cell, looking from the mark `from` on. */
  #closingQuote(from: number): number {
    const { units } = this;
    const marks = this.#marks;
    const escape = this.#escape;
    for (let mark = from; ; mark++) {
      const at = marks[mark]!;
      const unit = units[at]!;
      if (unit === QUOTE || unit === escape) {
        const next = units[at + 1];
        if (next === QUOTE || (next === BACKSLASH && unit === BACKSLASH)) {
          this.#hasEscapes = true;
          mark++;
        } else if (unit === QUOTE) return mark;
      } else if (unit === LF || unit === CR) {
        if (at >= this.text.length || !this.#dialect.multiline) return DECLINED;
        if (unit === LF || units[at + 1] !== LF) this.lines++;
      }
    }
  }

  #isBlank(start: number, end: number): boolean {
    const first = this.units[start]!;
    if (first > SPACE && first < DELETE && first !== this.#separator) return false;
    return isBlank(this.text.slice(start, end), this.#dialect);
  }
}
