import { isPartName } from '../../files/output-names.ts';
import { baseName } from '../../store/object-store.ts';
import { afterLinesOrCommas } from '../text/pieces.ts';
import type { TextReader } from '../text/text-reader.ts';

const SAMPLE_LENGTH = 2 ** 20;
const LINES_SUFFIX = /\.(jsonl|ndjson)(\.\w+)?$/i;
/** A line that ends an array, and the start of another line that could be a record. */
const TWO_RECORDS = /^[^\r\n]*\][ \t]*[\r\n]\s*[^\s,\]}]/;

/** A file that starts with `[` holds one array, unless its name or its second line says otherwise. */
export function layoutOf(reader: TextReader): 'lines' | 'array' {
  if (LINES_SUFFIX.test(reader.path) || isPartName(baseName(reader.path))) return 'lines';
  let sample = '';
  for (const text of reader.pieces(reader.whole, afterLinesOrCommas)) {
    sample = (sample + text).trimStart();
    if (sample !== '' && !sample.startsWith('[')) return 'lines';
    if (sample.length >= SAMPLE_LENGTH) break;
  }
  return sample === '' || TWO_RECORDS.test(sample) ? 'lines' : 'array';
}
