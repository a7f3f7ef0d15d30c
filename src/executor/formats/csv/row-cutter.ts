import { FileError } from '../../../base/support/errors.ts';
import { MAX_RECORD_BYTES } from '../limits.ts';
import { linesOf } from '../text/pieces.ts';
import { endsInQuotes, type Dialect } from './syntax.ts';

export interface Row {
  readonly text: string;
  /** The line on which it starts, from 0. */
  readonly line: number;
}

/** Joins lines into rows, keeping the line ends that stand inside quotes. */
export class RowCutter {
  readonly #dialect: Dialect;
  readonly #locationOf: (line: number) => string;
  #inQuotes: boolean;
  /** Whether the current row began in an earlier split. That split reads it, so we skip it. */
  #isForeign: boolean;
  #held = '';
  #rowLine = 0;
  #line = 0;

  constructor(dialect: Dialect, startsInQuotes: boolean, locationOf: (line: number) => string) {
    this.#dialect = dialect;
    this.#locationOf = locationOf;
    this.#inQuotes = this.#isForeign = startsInQuotes;
  }

  get hasOpenRow(): boolean {
    return this.#inQuotes && !this.#isForeign;
  }

  get isBetweenRows(): boolean {
    return !this.#inQuotes;
  }

  /** The number of the next line, from 0. */
  get line(): number {
    return this.#line;
  }

  /** Counts the lines of whole rows that were read without it. */
  skip(lines: number): void {
    this.#rowLine = this.#line += lines;
  }

  /** Takes whole lines, and gives the rows that they complete. */
  push(text: string): Row[] {
    if (!this.#dialect.multiline || !(this.#inQuotes || text.includes('"'))) {
      const rows = linesOf(text).map((text) => ({ text, line: this.#line++ }));
      this.#rowLine = this.#line;
      return rows;
    }
    const rows: Row[] = [];
    const parts = text.split(/(\r\n?|\n)/);
    if (parts.at(-1) === '') parts.pop();
    for (let i = 0; i < parts.length; i += 2) {
      const line = parts[i]!;
      this.#line++;
      this.#inQuotes = endsInQuotes(line, this.#inQuotes, this.#dialect);
      if (this.#inQuotes) {
        this.#held += line + (parts[i + 1] ?? '');
        continue;
      }
      if (!this.#isForeign) rows.push({ text: this.#held + line, line: this.#rowLine });
      this.#isForeign = false;
      this.#held = '';
      this.#rowLine = this.#line;
    }
    if (this.#isForeign) this.#held = '';
    if (this.#held.length <= MAX_RECORD_BYTES) return rows;
    throw this.unclosed(`within ${MAX_RECORD_BYTES / 2 ** 20} MiB, the limit`);
  }

  /** This is never skipped as a bad record, since all later rows would go with it. */
  unclosed(when: string): FileError {
    return new FileError(
      `${this.#locationOf(this.#rowLine)}: A quote is not closed ${when}. Mend the row or, if no ` +
        "field holds a line end, pass { multiline: false }. If quotes are plain text, pass { quote: '' }.",
    );
  }
}
