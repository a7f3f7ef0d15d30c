import { isPartName } from '../../../data/files/output-names.ts';
import { baseName } from '../../../base/store/object-store.ts';
import { betweenCharacters } from '../text/pieces.ts';
import type { TextReader } from '../text/text-reader.ts';

const SAMPLE_LENGTH = 2 ** 20;
const LINES_SUFFIX = /\.(jsonl|ndjson)(\.\w+)?$/i;
const FIRST_LINE = /^[^\r\n]*/;
/**
 * Matches the start of a second record. After a first line that ends with `]`, it shows that the
 * line was a whole record.
 */
const SECOND_RECORD = /^\s*[^\s,\]}]/;

/** A file that starts with `[` holds one array, unless its name or its second line says otherwise. */
export function layoutOf(reader: TextReader): 'lines' | 'array' {
  let sample = '';
  for (const text of reader.pieces(reader.whole, betweenCharacters)) {
    sample = (sample + text).trimStart();
    if (sample !== '' && !sample.startsWith('[')) return 'lines';
    if (sample.length >= SAMPLE_LENGTH) break;
  }
  if (sample === '') return 'lines';
  const [line] = FIRST_LINE.exec(sample)!;
  const rest = sample.slice(line.length);
  if (rest !== '' && !line.trimEnd().endsWith(']')) return 'array';
  const isNamedLines = LINES_SUFFIX.test(reader.path) || isPartName(baseName(reader.path));
  return isNamedLines || SECOND_RECORD.test(rest) ? 'lines' : 'array';
}
