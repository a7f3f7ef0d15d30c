import type { FileSplit } from '../../../data/files/splits.ts';
import type { Flow, Operator } from '../../operators/flow.ts';
import { addFolderFields, type FolderField } from '../folder-fields.ts';
import type { Pushdown } from '../pushdown.ts';
import { betweenCharacters } from '../text/pieces.ts';
import { textualReader, type TextReader } from '../text/text-reader.ts';
import { ArrayScanner } from './array-scanner.ts';
import { layoutOf } from './layout.ts';
import { LineMatcher } from './line-matcher.ts';
import type { JsonFileOptions } from './options.ts';
import { readLines } from './read-lines.ts';
import { RecordParser } from './record-parser.ts';
import { ValueScanner } from './value-scanner.ts';

interface JsonSplit extends FileSplit {
  readonly fields?: readonly FolderField<unknown>[];
}

export function readJson(options: JsonFileOptions, { projection }: Pushdown): Operator {
  const matcher = new LineMatcher(projection, options.bigint ?? false);

  function batchesOf(reader: TextReader, split: JsonSplit): Iterable<unknown[]> {
    const parser = new RecordParser(options, (line) => reader.location(split, line));
    const layout = options.layout ?? layoutOf(reader);
    if (layout === 'lines') return readLines(reader, split, matcher, parser);
    // A split in the middle of a value cannot know its nesting depth, so the first split reads the
    // whole file.
    if (split.start > 0) return [];
    return layout === 'array' ? readArray(reader, parser) : readValues(reader, parser);
  }

  return textualReader<JsonSplit>('JSON', options, function* (reader, split): Flow {
    for (const records of batchesOf(reader, split))
      yield addFolderFields(records, split.fields ?? []);
  });
}

function* readArray(reader: TextReader, parser: RecordParser): Generator<unknown[]> {
  const scanner = new ArrayScanner();
  for (const piece of reader.pieces(reader.whole, betweenCharacters)) {
    yield parser.parseAll(scanner.push(piece));
  }
  if (!scanner.isClosed) throw new Error('it ends before its array does');
}

function* readValues(reader: TextReader, parser: RecordParser): Generator<unknown[]> {
  const scanner = new ValueScanner();
  for (const piece of reader.pieces(reader.whole, betweenCharacters)) {
    yield parser.parseAll(scanner.push(piece));
  }
  yield parser.parseAll(scanner.end());
}
