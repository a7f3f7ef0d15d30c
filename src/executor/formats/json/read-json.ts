import type { Flow, Operator } from '../../operators/flow.ts';
import type { ByteRange } from '../../../base/store/object-store.ts';
import { FileError } from '../../../base/support/errors.ts';
import { reject } from '../bad-records.ts';
import type { Pushdown } from '../pushdown.ts';
import { betweenCharacters, linesOf, nextLineStart } from '../text/pieces.ts';
import { textualReader, type TextReader } from '../text/text-reader.ts';
import { ArrayScanner } from './array-scanner.ts';
import { layoutOf } from './layout.ts';
import { LineMatcher } from './line-matcher.ts';
import type { JsonFileOptions } from './options.ts';
import { NumberTooLarge, parseJson } from './parse.ts';

type AddRecord = (records: unknown[], text: string, line: number) => void;

export function readJson(options: JsonFileOptions, { projection }: Pushdown): Operator {
  const matcher = new LineMatcher(projection, options.bigint ?? false);
  return textualReader('JSON', options, (reader, split) => {
    const add: AddRecord = (records, text, line) => {
      try {
        records.push(parseJson(text, options.bigint));
      } catch (error) {
        const location = (): string => reader.location(split, line);
        if (error instanceof NumberTooLarge) throw new FileError(`${location()}: ${error.message}`);
        reject(error, options, location);
      }
    };
    if ((options.layout ?? layoutOf(reader)) === 'lines')
      return readLines(reader, split, matcher, add);
    // A split in the middle of an array cannot know its nesting depth, so the first split reads
    // the whole file.
    return split.start === 0 ? readArray(reader, add) : [];
  });
}

function* readLines(
  reader: TextReader,
  range: ByteRange,
  matcher: LineMatcher,
  add: AddRecord,
): Flow {
  let index = 0;
  for (const text of reader.pieces(range)) {
    const records: unknown[] = [];
    const parse = (line: string): void => {
      if (line.trim() !== '') add(records, line, index);
      index++;
    };
    if (!matcher.startPiece(text)) {
      for (const line of linesOf(text)) parse(line);
      yield records;
      continue;
    }
    for (let at = 0; ;) {
      const before = records.length;
      at = matcher.readRun(text, at, records);
      index += records.length - before;
      if (at === text.length) break;

      const missed = text.slice(at, (at = nextLineStart(text, at)));
      const place = records.length;
      parse(linesOf(missed)[0]!);
      matcher.noteMiss(missed, records[place]);
    }
    yield records;
  }
}

function* readArray(reader: TextReader, add: AddRecord): Flow {
  const scanner = new ArrayScanner();
  for (const piece of reader.pieces(reader.whole, betweenCharacters)) {
    const records: unknown[] = [];
    for (const { text, line } of scanner.push(piece)) add(records, text, line);
    yield records;
  }
  if (!scanner.isClosed) throw new Error('it ends before its array does');
}
