// A JSON column is parsed, and no number in it loses a digit on the way.
import { FileError } from '../../../../base/support/errors.ts';
import { parseJson } from '../../json/parse.ts';
import { oneByOne, type Converter } from './converter.ts';
import { significantDigits, tooManyDigits } from './decimals.ts';
import type { Column } from './options.ts';
import { decodeText, STRINGS } from './strings.ts';

/** A program that prints a double needs up to this many digits, and may choose the last freely. */
const DOUBLE_DIGITS = 17;
/** `toExponential` gives no more. */
const MAX_PRINTED_DIGITS = 101;
const MAY_LOSE_DIGITS = /[\d.]{18}|\d[eE][+-]?\d{3}/;
const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d+[.eE][\d.eE+-]*)|\d+/g;

export function documents(column: Column): Converter {
  const { path, name, options } = column;
  if (options.json === 'string') return STRINGS;

  function parse(text: string): unknown {
    try {
      return parseJson(text, options.bigint);
    } catch (cause) {
      const why = (cause as Error).message;
      throw new FileError(
        `${path} has JSON in ${name} that cannot be parsed. ${why} ` +
          "To get the column as text, pass { json: 'string' }.",
        { cause },
      );
    }
  }

  function quotedIfLong(token: string, fraction: string | undefined): string {
    if (fraction === undefined || isADouble(fraction)) return token;
    if (options.decimals === 'string') return `"${fraction}"`;
    throw tooManyDigits(fraction, column);
  }

  return oneByOne('opaque', (stored, index) => {
    const text = decodeText(stored.at(index));
    const document = parse(text);
    if (!MAY_LOSE_DIGITS.test(text)) return document;
    const exact = text.replace(TOKENS, quotedIfLong);
    return exact === text ? document : parse(exact);
  });
}

/** Whether a number with a point or an exponent is what printing some double gives. */
function isADouble(text: string): boolean {
  const digits = significantDigits(text);
  const number = Number(text);
  if (!Number.isFinite(number) || (number === 0 && digits !== '')) return false;
  if (digits.length <= DOUBLE_DIGITS) return true;
  if (digits.length > MAX_PRINTED_DIGITS) return false;
  return significantDigits(number.toExponential(digits.length - 1)) === digits;
}
