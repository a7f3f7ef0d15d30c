/*
 * Two readers share a file. QuickRows takes runs of sound rows. Where it stops, lines go one by one
 * to the plain reader (RowCutter and rowReader), until that is between rows again. So the plain
 * reader alone deals with blank rows, comments, bad rows, and those that cross from one piece to the next.
 */
import type { Flow, Operator } from '../../operators/flow.ts';
import { reject } from '../bad-records.ts';
import { addFolderFields } from '../folder-fields.ts';
import type { Pushdown } from '../pushdown.ts';
import { linesOf, nextLineStart } from '../text/pieces.ts';
import { textualReader, type TextReader } from '../text/text-reader.ts';
import { columnsOf, type Column } from './columns.ts';
import { folderColumns } from './folder-columns.ts';
import type { CsvFileOptions } from './options.ts';
import { QuickRows } from './quick-rows.ts';
import type { CsvSplit } from './quote-scan.ts';
import { RowCutter, type Row } from './row-cutter.ts';
import { rowReader } from './row-reader.ts';
import { endsInQuotes, isBlank, isComment } from './syntax.ts';
import { MAX_TOP_BYTES, tableOf, type Table } from './table.ts';

export function readCsv(options: CsvFileOptions, pushdown: Pushdown): Operator {
  const quickRowsFor = quickRowsCache(options, pushdown);
  return textualReader<CsvSplit>('CSV', options, (reader, split) =>
    readSplit(reader, split, options, quickRowsFor),
  );
}

type QuickRowsFor = (table: Table, columns: Column[]) => QuickRows | undefined;

/** Files that follow each other mostly have the same header, and then share the generated code. */
function quickRowsCache(options: CsvFileOptions, pushdown: Pushdown): QuickRowsFor {
  let last: { header: string; rows: QuickRows } | undefined;
  return (table, columns) => {
    if (!QuickRows.canRead(table, columns)) return undefined;
    const header = JSON.stringify([table.dialect, table.names]);
    if (last?.header !== header)
      last = { header, rows: new QuickRows(table, columns, options, pushdown) };
    return last.rows;
  };
}

function* readSplit(
  reader: TextReader,
  split: CsvSplit,
  options: CsvFileOptions,
  quickRowsFor: QuickRowsFor,
): Flow {
  const table = tableOf(reader, options);
  if (!table) return;
  const { fields = [] } = split;
  const columns = columnsOf(
    reader.path,
    table,
    options,
    fields.map(([name]) => name),
  );
  const folderFields = folderColumns(reader.path, fields, columns, options);
  const readRow = rowReader(table, columns);
  const quick = quickRowsFor(table, columns);
  const { inQuotes, firstLine } = startOf(reader, split, table);
  const cutter = new RowCutter(table.dialect, inQuotes, (line) => reader.location(split, line));

  const add = (records: object[], { text, line }: Row): void => {
    if (line < firstLine || isComment(text, table.dialect)) return;
    if (!options.keepBlankRows && isBlank(text, table.dialect)) return;
    try {
      records.push(readRow(text));
    } catch (error) {
      reject(error, options, () => reader.location(split, line));
    }
  };

  for (const text of reader.pieces(split)) {
    const records: object[] = [];
    quick?.load(text);
    for (let at = 0; at < text.length;) {
      if (quick && cutter.isBetweenRows && cutter.line >= firstLine) {
        at = quick.readRun(at, records);
        cutter.skip(quick.lines);
      }
      const next = nextLineStart(text, at);
      for (const row of cutter.push(text.slice(at, next))) add(records, row);
      at = next;
    }
    yield addFolderFields(records, folderFields);
  }
  if (!cutter.hasOpenRow) return;
  const records: object[] = [];
  add(records, finishRow(reader, split, cutter));
  yield addFolderFields(records, folderFields);
}

/** How a split begins, and which of its own lines is the first that can hold data. */
function startOf(
  reader: TextReader,
  { start, startsInQuotes = false }: CsvSplit,
  { dialect, firstLine }: Table,
): { inQuotes: boolean; firstLine: number } {
  if (start > MAX_TOP_BYTES) return { inQuotes: startsInQuotes, firstLine: 0 };
  let inQuotes = false;
  for (const text of start > 0 ? reader.pieces({ start: 0, end: start }) : []) {
    inQuotes = dialect.multiline && endsInQuotes(text, inQuotes, dialect);
    if (firstLine > 0) firstLine -= linesOf(text).length;
  }
  return { inQuotes, firstLine };
}

/** A split owns the rows whose first lines it owns, however far the last one reaches. */
function finishRow(reader: TextReader, split: CsvSplit, cutter: RowCutter): Row {
  for (const text of reader.pieces({ start: split.end, end: split.size })) {
    const [last] = cutter.push(text);
    if (last) return last;
  }
  throw cutter.unclosed('before the end of the file');
}
