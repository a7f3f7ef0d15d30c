/*
 * Some lines inside a value that spans lines are JSON by themselves, as `"b"` is here:
 *
 *   { "tags": [
 *     "a",
 *     "b"
 *   ] }
 *
 * A reader of lines that skips the bad ones must not take those for records. But a record that
 * follows a line that was cut short must be kept. So a line is judged by its neighbours.
 */
const AWAITS_VALUE = /[[,:]$/;
const CONTINUES_VALUE = /^\s*[\]},:]/;
const OPENS_VALUE = /^\s*[{[]/;

export type Verdict = 'record' | 'fragment' | 'depends on the next line';

export class FragmentDetector {
  /** The last line that was not blank, unless it was a record. */
  #previous: string | undefined;
  /** Whether a bad line has left a string open, as a line end that was not escaped does. */
  #inString = false;

  /** If not, any line that is JSON is a record. */
  get isAlert(): boolean {
    return this.#previous !== undefined;
  }

  /** Takes a line that is JSON. */
  judge(line: string): Verdict {
    const previous = this.#previous;
    if (previous === undefined) return 'record';
    const isScalar = !OPENS_VALUE.test(line);
    if (this.#inString) return isScalar ? 'fragment' : 'record';
    if (previous.endsWith('{')) return /^\s*"/.test(line) ? 'fragment' : 'record';
    // After an object that was cut short, the next record would be an object too.
    const isOpenObject = previous.startsWith('{') && !previous.endsWith('}');
    if (isOpenObject && !/^\s*\{/.test(line)) return 'fragment';
    if (!AWAITS_VALUE.test(previous)) return 'record';
    return isScalar || /^\s/.test(line) ? 'fragment' : 'depends on the next line';
  }

  noteRecord(): void {
    this.#previous = undefined;
    this.#inString = false;
  }

  noteSkipped(line: string): void {
    this.#previous = line.trimEnd();
    const hasOddQuotes = line.replace(/\\[^]|[^"\\]+/g, '').length % 2 === 1;
    this.#inString = OPENS_VALUE.test(line) ? hasOddQuotes : this.#inString && !hasOddQuotes;
  }
}

/** Whether the line before this one was a part of the same value. */
export function continuesValue(line: string): boolean {
  return CONTINUES_VALUE.test(line);
}
