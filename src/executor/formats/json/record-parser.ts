import { FileError } from '../../../base/support/errors.ts';
import { reject } from '../bad-records.ts';
import type { Element } from './array-scanner.ts';
import type { JsonFileOptions } from './options.ts';
import { NumberTooLarge, parseJson } from './parse.ts';

/** Parses the records of one split as its options say, and skips or reports the bad ones. */
export class RecordParser {
  readonly skips: boolean;
  readonly #options: JsonFileOptions;
  readonly #locationOf: (line: number) => string;

  constructor(options: JsonFileOptions, locationOf: (line: number) => string) {
    this.skips = options.skipBadRecords !== undefined;
    this.#options = options;
    this.#locationOf = locationOf;
  }

  parse(text: string): unknown {
    return parseJson(text, this.#options.bigint);
  }

  parseAll(elements: Iterable<Element>): unknown[] {
    const records: unknown[] = [];
    for (const { text, line } of elements) {
      try {
        records.push(this.parse(text));
      } catch (error) {
        this.reject(error, line);
      }
    }
    return records;
  }

  /** Takes what `parse` has thrown. It returns only if the record is to be skipped. */
  reject(error: unknown, line: number): void {
    const location = (): string => this.#locationOf(line);
    if (error instanceof NumberTooLarge) throw new FileError(`${location()}: ${error.message}`);
    reject(error, this.#options, location);
  }
}
