import type { ByteRange } from '../../../base/store/object-store.ts';
import { linesOf, nextLineStart } from '../text/pieces.ts';
import type { TextReader } from '../text/text-reader.ts';
import type { LineMatcher } from './line-matcher.ts';
import { LineParser } from './line-parser.ts';
import type { RecordParser } from './record-parser.ts';

/** How far before a split its neighbour's last lines are first looked for. */
const LOOK_BACK_BYTES = 16 * 1024;
const MAX_LINES_BEFORE = 50;

/** Reads JSON Lines. The matcher takes runs of lines that look alike, and the parser all others. */
export function* readLines(
  reader: TextReader,
  range: ByteRange,
  matcher: LineMatcher,
  recordParser: RecordParser,
): Generator<unknown[]> {
  const parser = new LineParser(recordParser, recordParser.skips ? linesBefore(reader, range) : []);
  for (const text of reader.pieces(range)) {
    const records: unknown[] = [];
    if (!matcher.startPiece(text)) {
      for (const line of linesOf(text)) parser.add(line, records);
      yield records;
      continue;
    }
    for (let at = 0; ;) {
      const before = records.length;
      if (!parser.needsNextLine) at = matcher.readRun(text, at, records);
      parser.skip(records.length - before);
      if (at === text.length) break;

      const missed = text.slice(at, (at = nextLineStart(text, at)));
      const place = records.length;
      parser.add(linesOf(missed)[0]!, records);
      matcher.noteMiss(missed, records[place]);
    }
    yield records;
  }
  if (!parser.isUndecided) return;
  const records: unknown[] = [];
  parser.decide(textAfter(reader, range), records);
  yield records;
}

function linesBefore(reader: TextReader, { start: end }: ByteRange): string[] {
  for (let reach = LOOK_BACK_BYTES, start = end; start > 0; reach *= 8) {
    start = Math.max(0, end - reach);
    let lines: string[] = [];
    for (const text of reader.pieces({ start, end })) {
      const filled = linesOf(text).filter((line) => line.trim() !== '');
      lines = [...lines, ...filled].slice(-MAX_LINES_BEFORE);
    }
    if (lines.length > 0) return lines;
  }
  return [];
}

function textAfter(reader: TextReader, { end }: ByteRange): string {
  for (const text of reader.pieces({ start: end, end: reader.whole.end })) {
    if (text.trim() !== '') return text;
  }
  return '';
}
