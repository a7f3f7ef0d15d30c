import { BadRecord } from '../bad-records.ts';
import { continuesValue, FragmentDetector } from './fragments.ts';
import { isJson } from './parse.ts';
import type { RecordParser } from './record-parser.ts';
import { leadingValues } from './value-scanner.ts';

const MAY_RUN_TOGETHER = /[}\]]\s*[{[]/;
const LEAVES_VALUE_OPEN = /[{[,:]\s*$/;

/** Parses JSON Lines one by one, in order. A line may hold several objects or arrays. */
export class LineParser {
  readonly #parser: RecordParser;
  readonly #fragments = new FragmentDetector();
  /** The number of the next line, from 0. */
  #index = 0;
  #undecided: { line: string; index: number; values: unknown[] } | undefined;

  /** `earlier` are the last lines of the split before, which may have left a value open. */
  constructor(parser: RecordParser, earlier: readonly string[]) {
    this.#parser = parser;
    for (const line of earlier) {
      const isRecord =
        (isJson(line) || runTogether(line)) && this.#fragments.judge(line) !== 'fragment';
      if (isRecord) this.#fragments.noteRecord();
      else this.#fragments.noteSkipped(line);
    }
  }

  /** Whether the next line must come here, even if it is sound. */
  get needsNextLine(): boolean {
    return this.#fragments.isAlert;
  }

  /** Whether only the line that follows can tell if the last one was a record. */
  get isUndecided(): boolean {
    return this.#undecided !== undefined;
  }

  /** Counts the lines that were read without it. */
  skip(lines: number): void {
    this.#index += lines;
  }

  add(line: string, records: unknown[]): void {
    const index = this.#index++;
    if (line.trim() === '') return;
    if (this.#undecided) this.decide(line, records);
    const place = records.length;
    try {
      this.#parse(line, records);
    } catch (error) {
      return this.#reject(line, index, error);
    }
    if (!this.#fragments.isAlert) return;
    const verdict = this.#fragments.judge(line);
    if (verdict === 'record') return this.#fragments.noteRecord();
    const values = records.splice(place);
    if (verdict === 'fragment') this.#rejectFragment(line, index);
    else this.#undecided = { line, index, values };
  }

  decide(following: string, records: unknown[]): void {
    const { line, index, values } = this.#undecided!;
    this.#undecided = undefined;
    if (continuesValue(following)) return this.#rejectFragment(line, index);
    this.#fragments.noteRecord();
    for (const value of values) records.push(value);
  }

  #parse(line: string, records: unknown[]): void {
    try {
      records.push(this.#parser.parse(line));
    } catch (error) {
      if (!(error instanceof BadRecord)) throw error;
      const texts = runTogether(line);
      if (texts) for (const text of texts) records.push(this.#parser.parse(text));
      else if (!LEAVES_VALUE_OPEN.test(line)) throw error;
      else
        throw new BadRecord(`${error.message} If records span lines, pass { layout: 'values' }.`);
    }
  }

  #rejectFragment(line: string, index: number): void {
    this.#reject(line, index, new BadRecord('The line is a part of a larger value.'));
  }

  #reject(line: string, index: number, error: unknown): void {
    this.#parser.reject(error, index);
    this.#fragments.noteSkipped(line);
  }
}

/**
 * The objects and arrays of a line that holds nothing else. It is all or none: where a part of the
 * line is bad, the rest may be the insides of one broken record.
 */
function runTogether(line: string): string[] | undefined {
  if (!MAY_RUN_TOGETHER.test(line)) return undefined;
  const { values, isSound } = leadingValues(line);
  return isSound && values.every((text) => /^[{[]/.test(text) && isJson(text)) ? values : undefined;
}
