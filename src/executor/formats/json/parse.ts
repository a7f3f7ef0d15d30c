import { randomUUID } from 'node:crypto';
import { FileError } from '../../../base/support/errors.ts';
import { unlessHidden } from '../../../base/support/show.ts';
import { BadRecord } from '../bad-records.ts';
import { tooLargeForANumber } from '../whole-numbers.ts';

/** The number of digits in 2^53. */
const LIMIT_DIGITS = 16;
/** A number with as many digits as 2^53 has, or something in a string that looks like one. */
const MAY_BE_TOO_LARGE = /(?<![\d."])\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*|NaN|-?Infinity/g;
/** JSON has no such numbers, but Python and DuckDB write them, and Spark reads them. */
const NON_FINITE = new Set(['NaN', 'Infinity', '-Infinity']);

/**
 * Unlike a bad record, this is never skipped, because the record is valid and would be lost
 * silently.
 */
export class NumberTooLarge extends FileError {}

/** As `JSON.parse`, but it never rounds a whole number, and takes `NaN` and `Infinity`. */
export function parseJson(text: string, bigint = false): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (isJsonButForNonFinite(text)) return parseUnusualNumbers(text, bigint);
    throw new BadRecord(`The record is not JSON (${unlessHidden((error as Error).message)}).`);
  }
  if (!hasLongDigitRun(text) || !MAY_BE_TOO_LARGE.test(text)) return value;
  return parseUnusualNumbers(text, bigint, value);
}

/** Whether `parseJson` takes the text for JSON. */
export function isJson(text: string): boolean {
  return isStrictJson(text) || isJsonButForNonFinite(text);
}

/** Passes such numbers through `JSON.parse` as tagged strings. `plain` is the result if there are none. */
function parseUnusualNumbers(text: string, bigint: boolean, plain?: unknown): unknown {
  let tag: string | undefined;
  const tagged = text.replace(STRING_OR_NUMBER, (token) => {
    const isTooLarge = /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
    if (isTooLarge && !bigint) throw new NumberTooLarge(tooLargeForANumber(token));
    return isTooLarge || NON_FINITE.has(token) ? `"${(tag ??= randomUUID())}${token}"` : token;
  });
  if (tag === undefined) return plain;
  return JSON.parse(tagged, (_, part: unknown) => {
    if (typeof part !== 'string' || !part.startsWith(tag!)) return part;
    const token = part.slice(tag!.length);
    return NON_FINITE.has(token) ? Number(token) : BigInt(token);
  });
}

/** They count only inside an object or an array, so that a stray word is never a record. */
function isJsonButForNonFinite(text: string): boolean {
  if (!/^\s*[{[]/.test(text) || !/NaN|Infinity/.test(text)) return false;
  return isStrictJson(
    text.replace(STRING_OR_NUMBER, (token) => (NON_FINITE.has(token) ? 'null' : token)),
  );
}

/** Any run of 16 digits covers one of every 16th position, so most of the text is never looked at. */
function hasLongDigitRun(text: string): boolean {
  for (let at = LIMIT_DIGITS - 1; at < text.length; at += LIMIT_DIGITS) {
    if (!isDigit(text.charCodeAt(at))) continue;
    let start = at;
    let end = at + 1;
    while (start > 0 && isDigit(text.charCodeAt(start - 1))) start--;
    while (end < text.length && isDigit(text.charCodeAt(end))) end++;
    if (end - start >= LIMIT_DIGITS) return true;
  }
  return false;
}

function isDigit(unit: number): boolean {
  return unit >= 0x30 && unit <= 0x39;
}

function isStrictJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
