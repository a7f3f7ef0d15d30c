import type { ByteRange } from '../../../base/store/object-store.ts';
import type { Flow, Operator } from '../../operators/flow.ts';
import { MAX_RECORD_BYTES, tooLarge } from '../limits.ts';
import { DelimitedRecords } from './delimiter.ts';
import type { DecodingOptions, TextFileOptions } from './options.ts';
import { betweenCharacters, linesOf } from './pieces.ts';
import { textualReader, type TextReader } from './text-reader.ts';

export function readText(options: TextFileOptions): Operator {
  const { delimiter } = options;
  return textualReader('text', options, (reader, split) =>
    delimiter === undefined ? readLines(reader, split) : readDelimited(reader, split, delimiter),
  );
}

function* readLines(reader: TextReader, range: ByteRange): Flow {
  for (const text of reader.pieces(range)) yield linesOf(text);
}

function* readDelimited(reader: TextReader, range: ByteRange, delimiter: string): Flow {
  const records = new DelimitedRecords(delimiter);
  for (const text of reader.pieces(range, betweenCharacters)) {
    yield records.push(text);
    if (records.heldLength > MAX_RECORD_BYTES)
      throw tooLarge(reader.path, 'a record', 'Check the delimiter option.');
  }
  yield records.end();
}

export function readWholeText(options: DecodingOptions): Operator {
  return textualReader('text', options, function* (reader) {
    let content = '';
    for (const text of reader.pieces(reader.whole)) {
      if ((content += text).length <= MAX_RECORD_BYTES) continue;
      throw tooLarge(reader.path, 'a text', 'Read it line by line, with textFile.');
    }
    yield [[reader.path, content]];
  });
}
