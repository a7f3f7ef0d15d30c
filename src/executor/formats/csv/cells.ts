// Turns the text of a cell into the type that the schema gives its column.
import { show } from '../../../base/support/show.ts';
import { BadRecord } from '../bad-records.ts';
import { dateParser } from './dates.ts';
import type { CsvFileOptions, CsvSchema, CsvType } from './options.ts';

export type CellReader = (text: string) => unknown;

/** Throws a `BadRecord`. `why` says what is wrong with the cell and how to fix it. */
type Refuse = (why: string) => never;

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
/** JavaScript and Spark write `Infinity`; DuckDB, pandas and pyarrow `inf` and `nan`; R `Inf`. */
const NON_FINITE = /^[-+]?(inf|infinity|nan)$/i;
const WHOLE = /^([-+]?\d+)(?:\.0*)?$/;
const MAYBE_THOUSANDS = /^[-+]?[1-9]\d{0,2}\.\d{3}$/;
const GROUPED = /^[-+]?[1-9]\d{0,2}([.,'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?![\d])/;
const BOOLEANS = new Map([
  ...['true', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'no', '0'].map((word) => [word, false] as const),
]);

export function cellReader(
  column: string,
  declared: CsvSchema[string],
  options: CsvFileOptions & { separator: string },
): CellReader {
  const read = typedReader(column, declared, options);
  if (!options.nulls?.length) return read;
  const nulls = new Set(options.nulls);
  const isText = declared.startsWith('string');
  return (text) => {
    if (!nulls.has(text) && (isText || !nulls.has(text.trim()))) return read(text);
    if (declared.endsWith('?')) return null;
    throw new BadRecord(
      `${show(text)}, in the column ${show(column)}, stands for null. Give the type as '${declared}?'.`,
    );
  };
}

/** For a column that the schema leaves out. Nothing if its cells stay as they are. */
export function untypedReader({ nulls }: CsvFileOptions): CellReader | undefined {
  if (!nulls?.length) return undefined;
  return (text) => (nulls.includes(text) ? null : text);
}

function typedReader(
  column: string,
  declared: CsvSchema[string],
  options: CsvFileOptions & { separator: string },
): CellReader {
  const type = declared.replace('?', '') as CsvType;
  const mayBeEmpty = type !== declared;
  if (type === 'string') return (text) => (mayBeEmpty && text === '' ? null : text);

  let current = '';
  const refuse: Refuse = (why) => {
    throw new BadRecord(`${show(current)}, in the column ${show(column)}, ${why}`);
  };
  const parse = parserOf(type, column, options, refuse);
  return (text) => {
    current = text.trim();
    if (current !== '') return parse(current);
    return mayBeEmpty
      ? null
      : refuse(`is empty. To read that as null, give the type as '${type}?'.`);
  };
}

function parserOf(
  type: Exclude<CsvType, 'string'>,
  column: string,
  options: CsvFileOptions & { separator: string },
  refuse: Refuse,
): CellReader {
  const plain = plainNumber(options, refuse);
  const digits = (text: string): string =>
    WHOLE.exec(plain(text))?.[1] ?? refuse("is not a whole number. Give the type as 'number'.");
  const exact = (number: number): number =>
    Number.isSafeInteger(number)
      ? number
      : refuse("is too large for a number to hold exactly. Give the type as 'bigint'.");

  switch (type) {
    case 'number':
      return (text) => {
        if (NON_FINITE.test(text)) return Number(text.replace(/inf.*/i, 'Infinity'));
        const number = Number(plain(text));
        return Math.abs(number) >= 2 ** 53 && !isExactly(number, plain(text))
          ? exact(number)
          : number;
      };
    case 'integer':
      return (text) => exact(Number(digits(text)));
    case 'bigint':
      return (text) => BigInt(digits(text));
    case 'boolean':
      return (text) =>
        BOOLEANS.get(text.toLowerCase()) ?? refuse('is not true, false, yes, no, 1 or 0.');
    case 'date': {
      const { dateFormat } = options;
      const format = typeof dateFormat === 'object' ? dateFormat[column] : dateFormat;
      const parse = dateParser(format);
      const why = format
        ? `is not a date of the form ${format}. Check the dateFormat option.`
        : "is not an ISO date. State its format, as in { dateFormat: 'dd/MM/yyyy' }.";
      return (text) => parse(text) ?? refuse(why);
    }
  }
}

/**
 * Whether a number keeps an integer's text exactly: it equals that integer, or prints as the same
 * digits.
 */
function isExactly(number: number, text: string): boolean {
  if (!/^[-+]?\d+$/.test(text) || String(number) === text) return true;
  return Number.isFinite(number) && BigInt(number) === BigInt(text);
}

function withoutDigits(text: string): string {
  return `is not a plain number. If it stands for null, pass { nulls: [${show(text)}] }.`;
}

/** Rewrites a number as JavaScript would write it. */
function plainNumber(
  { decimal, separator }: CsvFileOptions & { separator: string },
  refuse: Refuse,
): (text: string) => string {
  const checked = (text: string, why: string): string =>
    NUMBER.test(text) ? text : refuse(/\d/.test(text) ? why : withoutDigits(text));
  const stateIt = "State the decimal mark, as { decimal: ',' } or { decimal: '.' }.";
  if (decimal === undefined) {
    const why = `is not a plain number. If it has a decimal comma or grouped digits: ${stateIt}`;
    // Where semicolons separate columns, the comma is usually the decimal mark.
    return (text) =>
      separator === ';' && MAYBE_THOUSANDS.test(text)
        ? refuse(`could be thousands or a fraction. ${stateIt}`)
        : checked(text, why);
  }
  const why = `is not a number with the decimal mark ${show(decimal)}.`;
  return (text) => {
    const ungrouped = text.replace(GROUPED, (whole, mark: string) =>
      mark === decimal ? whole : whole.replaceAll(mark, ''),
    );
    if (decimal === '.') return checked(ungrouped, why);
    return ungrouped.includes('.') ? refuse(why) : checked(ungrouped.replace(',', '.'), why);
  };
}
