import { HEADERLESS } from '../../../data/files/headerless.ts';
import { stagedAddress } from '../../../data/files/output-names.ts';
import type { Operator } from '../../operators/flow.ts';
import { textOf } from '../../../data/records/text-form.ts';
import type { Address } from '../../../base/store/storage.ts';
import { RecordError } from '../../../base/support/errors.ts';
import { show } from '../../../base/support/show.ts';
import { isStruct } from '../shapes.ts';
import { lineWriter, type LineFormat } from '../text/write-text.ts';
import type { CsvSaveOptions } from './options.ts';
import { SEPARATOR_LINE } from './table.ts';

/** Any separator that a reader might detect is quoted, and so is what a reader might trim. */
const NEEDS_QUOTES = /[",;\t|\r\n]|^\s|\s$|^$/;
const FORMULA = /^(\s*[=+\-@]|[\t\r])/;

export function writeCsv(folder: Address, options: CsvSaveOptions): Operator {
  return lineWriter(folder, options, (context) =>
    csvFormat(options, (record) => {
      const { layout, store, attemptId } = context;
      // Only a save with none of the options for layout has a `_SUCCESS` that speaks for all its files.
      if (!layout.writesEmpty) throw unnamed(record);
      store.put(stagedAddress(folder, attemptId, HEADERLESS), [])();
      context.wrote(HEADERLESS);
    }),
  );
}

/** `noteHeaderless` is called once, if a header is wanted and the records have no names for one. */
function csvFormat(
  options: CsvSaveOptions,
  noteHeaderless: (record: unknown[]) => void,
): LineFormat {
  const { header = true, separator = ',', escapeFormulas = false } = options;

  function cellOf(value: unknown): string {
    if (value === null || value === undefined) return '';
    let text = value instanceof Date ? value.toISOString() : textOf(value);
    if (escapeFormulas && typeof value === 'string' && FORMULA.test(text)) text = `'${text}`;
    if (!text.isWellFormed()) {
      throw new RecordError(
        `The text ${show(text)} holds half of a character, which UTF-8 cannot. Mend it with toWellFormed().`,
      );
    }
    const isPlain = !NEEDS_QUOTES.test(text) && !text.includes(separator);
    return isPlain ? text : `"${text.replaceAll('"', '""')}"`;
  }

  function rowOf(values: readonly unknown[]): string {
    const cells = Array.from(values, cellOf);
    // Readers skip a row that has only separators, so quote its first cell.
    if (!cells.some(Boolean)) cells[0] = '""';
    return cells.join(separator);
  }

  function headerOf(names: readonly string[]): string {
    if (!header) return '';
    const row = rowOf(names);
    // Unless it is quoted, a reader may doubt whether a single name of several words is a title.
    const isLikeTitle = names.length === 1 && /^[^"]* /.test(row);
    return isLikeTitle ? `"${row}"\n` : `${row}\n`;
  }

  let isNoted = !header;
  let valuesOf = options.columns && valuePicker(options.columns);
  return {
    start: options.columns && headerOf(options.columns),
    lineOf(record) {
      if (valuesOf) return rowOf(valuesOf(record));
      if (Array.isArray(record)) {
        if (!isNoted) noteHeaderless(record);
        isNoted = true;
        return rowOf(record);
      }
      const names = Object.keys(asStruct(record));
      if (header) checkReadsBack(names);
      valuesOf = valuePicker(names);
      return headerOf(names) + rowOf(valuesOf(record));
    },
  };
}

/** With no header above it, a reader would take the first row of each file for one. */
function unnamed(record: unknown[]): RecordError {
  return new RecordError(
    `The record ${show(record)} is an array, which has no names for a header. Name them, as in ` +
      "{ columns: ['word', 'count'] }, or pass { header: false } both to save and to read.",
  );
}

function checkReadsBack(names: readonly string[]): void {
  const lost = names.find((name) => name === '' || name !== name.trim());
  const isSeparatorLine = names.length === 1 && SEPARATOR_LINE.test(names[0]!);
  if (lost === undefined && !isSeparatorLine) return;
  throw new RecordError(
    `A column named ${show(lost ?? names[0])} would not be read back by that name. Rename the ` +
      'field or, to write it as it is, list the columns in the columns option.',
  );
}

/**
 * Makes a function that lists a record's values in column order. It refuses a field that has no
 * column, which would be lost.
 */
function valuePicker(names: readonly string[]): (record: unknown) => readonly unknown[] {
  const known = new Set(names);
  return (record) => {
    if (Array.isArray(record) && record.length === names.length) return record as unknown[];
    const fields = asStruct(record);
    const extra = Object.keys(fields).find((name) => !known.has(name));
    if (extra === undefined)
      return names.map((name) => (Object.hasOwn(fields, name) ? fields[name] : null));
    throw new RecordError(
      `The record ${show(record)} has the field ${show(extra)}, which is not among the columns ` +
        `${show(names)}. Name them all in the columns option, or drop the field with map.`,
    );
  };
}

function asStruct(record: unknown): Record<string, unknown> {
  if (isStruct(record)) return record;
  throw new RecordError(
    `The record ${show(record)} cannot be a row. Map it to an object, or to an array with a ` +
      'value for each column.',
  );
}
