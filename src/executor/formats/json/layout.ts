// Tells from the top of a file how its records are laid out. Every split finds the same answer.
import { baseName } from '../../../base/store/object-store.ts';
import { isPartName } from '../../../data/files/output-names.ts';
import { betweenCharacters } from '../text/pieces.ts';
import type { TextReader } from '../text/text-reader.ts';
import type { JsonLayout } from './options.ts';
import { isJson } from './parse.ts';
import { leadingValues } from './value-scanner.ts';

const SAMPLE_LENGTH = 2 ** 20;
/** This much is enough of a file that has line ends and does not start with an array. */
const SHORT_SAMPLE_LENGTH = 32 * 1024;
const LINES_SUFFIX = /\.(jsonl|ndjson)(\.\w+)?$/i;
const LINE_END = /[\r\n]/;
const FIRST_LINE = /^[^\r\n]*/;
/**
 * Matches the start of a second record. After a first line that ends with `]`, it shows that the
 * line was a whole record.
 */
const SECOND_RECORD = /^\s*[^\s,\]}]/;
/** A line that leaves its value open, or goes on with an open one. JSON Lines has none. */
const OPEN_LINE = /[{[,:][ \t]*[\r\n]|[\r\n][ \t]*[\]},]/;
/** An opening brace with the first key on a later line. */
const INDENTED_OBJECT = /^\{[ \t]*[\r\n]\s*"[^"\r\n]*"\s*:/;

export function layoutOf(reader: TextReader): JsonLayout {
  const { sample, isWhole } = topOf(reader);
  if (sample.startsWith('[')) return holdsOneArray(reader.path, sample) ? 'array' : 'lines';
  const isOneLine = !LINE_END.test(sample.trimEnd());
  return (isOneLine ? runsTogether(sample) : spansLines(sample, isWhole)) ? 'values' : 'lines';
}

function topOf(reader: TextReader): { sample: string; isWhole: boolean } {
  let sample = '';
  for (const text of reader.pieces(reader.whole, betweenCharacters)) {
    sample = (sample + text).trimStart();
    const mayBeShort = !sample.startsWith('[') && LINE_END.test(text);
    if (sample.length >= (mayBeShort ? SHORT_SAMPLE_LENGTH : SAMPLE_LENGTH))
      return { sample, isWhole: false };
  }
  return { sample, isWhole: true };
}

/** A file that starts with `[` does, unless its name or its second line says otherwise. */
function holdsOneArray(path: string, sample: string): boolean {
  const [line] = FIRST_LINE.exec(sample)!;
  const rest = sample.slice(line.length);
  if (rest !== '' && !line.trimEnd().endsWith(']')) return true;
  return !(LINES_SUFFIX.test(path) || isPartName(baseName(path)) || SECOND_RECORD.test(rest));
}

function runsTogether(line: string): boolean {
  if (!line.startsWith('{') || !/\}\s*[{[]/.test(line)) return false;
  const [first] = leadingValues(line).values;
  return first !== undefined && /^\s*[{[]/.test(line.slice(first.length));
}

/** JSON Lines in which some lines are cut short has open lines too, but no sound value across them. */
function spansLines(sample: string, isWhole: boolean): boolean {
  if (!OPEN_LINE.test(sample)) return false;
  if (INDENTED_OBJECT.test(sample)) return true;
  const { values, isSound } = leadingValues(sample);
  const isLongerThanSample = !isWhole && values.length === 1;
  return (
    isSound && (isLongerThanSample || values.some((text) => LINE_END.test(text) && isJson(text)))
  );
}
