import { FileError } from '../../../base/support/errors.ts';
import { show } from '../../../base/support/show.ts';
import { linesOf } from '../text/pieces.ts';
import type { TextReader } from '../text/text-reader.ts';
import { bestReading } from './detection.ts';
import type { CsvFileOptions } from './options.ts';
import type { SampleRow } from './sample.ts';
import type { Dialect } from './syntax.ts';

/** What the top of a file says about the rest. */
export interface Table {
  readonly dialect: Dialect;
  /** An unnamed column has `''`. */
  readonly names: readonly string[];
  /** The line, from 0, on or after which the rows of data start. */
  readonly firstLine: number;
}

/** The header must start within this many bytes. */
export const MAX_TOP_BYTES = 2 ** 20;

const SEPARATORS = [',', ';', '\t', '|'];
export const SEPARATOR_LINE = /^"?sep=([^"])"?[,;\t|]*$/i;
/** Other formats of text, which would read as a header and rows without an error. */
const OTHER_FORMATS = [
  { start: /^```/, name: 'Markdown', wayOut: 'Remove the lines of backticks' },
  { start: /^\s*(\[\s*)?\{\s*"[^"\r\n]*"\s*:/, name: 'JSON', wayOut: 'Read it with jsonFile' },
  {
    start: /^\s*<(\?xml |!doctype |html[ >])/i,
    name: 'XML or HTML',
    wayOut: 'Read it with wholeTextFiles',
  },
  {
    start: /^s3:\/\/\S+(\r?\n|$)/,
    name: "a list of files, such as Athena's manifest",
    wayOut: 'Leave it out with a glob, or read it with textFile',
  },
];
const SAMPLE_LINES = 200;
/**
 * In UTF-16 units. Each takes up to three bytes in UTF-8, so the sample stays within
 * `MAX_TOP_BYTES`.
 */
const MAX_SAMPLE_LENGTH = MAX_TOP_BYTES / 4;

/** Detects a file's dialect and header. Returns `undefined` if the file has no rows. */
export function tableOf(reader: TextReader, options: CsvFileOptions): Table | undefined {
  const { header = true, skipLines, escape = '"', comment, keepBlankRows = false } = options;
  const isUnquoted = options.quote === '';
  const multiline = !isUnquoted && (options.multiline ?? true);
  const { text, isWhole } = topOf(reader, SAMPLE_LINES + (skipLines ?? 0), comment);
  const stated = SEPARATOR_LINE.exec(/^.*/.exec(text)![0])?.[1];
  const separator = options.separator ?? stated;
  const mayHaveTitle = header === true && skipLines === undefined;
  if (mayHaveTitle && separator === undefined) checkIsCsv(reader.path, text);
  const topLine = Math.max(skipLines ?? 0, stated ? 1 : 0);
  const { dialect, rows } = bestReading(reader.path, {
    text,
    isWhole,
    dialects: (separator ? [separator] : SEPARATORS).map((one) => ({
      separator: one,
      escape,
      multiline,
      isUnquoted,
      comment,
    })),
    firstLine: topLine,
    hasHeader: header === true,
    mayHaveTitle,
    keepsBlankRows: keepBlankRows,
    knownNames: header === true ? Object.keys(options.schema ?? {}) : header || [],
  });
  if (typeof header === 'object' && keepBlankRows)
    return { dialect, names: header, firstLine: topLine };
  const [first] = rows;
  if (!first && isWhole) return undefined;
  if (!first) {
    throw new FileError(
      `${reader.path} has no row near its start. Remove what stands above the header.`,
    );
  }
  if (typeof header === 'object') return { dialect, names: header, firstLine: first.line };

  const fault = (what: string): FileError =>
    new FileError(`${reader.path}, line ${first.line + 1}: ${what}`);
  if (first.fault !== undefined) throw fault(first.fault);
  if (header) return { dialect, names: namesIn(first, fault), firstLine: first.line + 1 };
  return {
    dialect,
    names: first.cells.map((_, i) => `_c${i}`),
    firstLine: keepBlankRows ? topLine : first.line,
  };
}

function checkIsCsv(path: string, top: string): void {
  const other = OTHER_FORMATS.find(({ start }) => start.test(top));
  if (!other) return;
  throw new FileError(
    `${path} is ${other.name}. ${other.wayOut}. If it is CSV, state its separator.`,
  );
}

function topOf(
  reader: TextReader,
  lineCount: number,
  comment: string | undefined,
): { text: string; isWhole: boolean } {
  let text = '';
  let lines = 0;
  const counts = (line: string): boolean =>
    /[^\s,;|]/.test(line) && !(comment && line.startsWith(comment));
  for (const piece of reader.pieces(reader.whole)) {
    if (lines >= lineCount || text.length >= MAX_SAMPLE_LENGTH) return { text, isWhole: false };
    text += piece;
    lines += linesOf(piece).filter(counts).length;
  }
  return { text, isWhole: true };
}

function namesIn({ cells, line }: SampleRow, fault: (what: string) => Error): string[] {
  const names = cells.map((cell) => cell.trim());
  const named = names.filter(Boolean);
  const seen = new Set<string>();
  const repeated = named.find((name) => seen.size === seen.add(name).size);
  if (repeated === undefined) return names;
  throw fault(
    `The header names ${show(repeated)} twice. Rename one or, to name the columns yourself, pass ` +
      `{ header: [names], skipLines: ${line + 1} }.`,
  );
}
