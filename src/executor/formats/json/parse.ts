import { randomUUID } from 'node:crypto';
import { FileError } from '../../../base/support/errors.ts';
import { BadRecord } from '../bad-records.ts';
import { tooLargeForANumber } from '../whole-numbers.ts';

/** The number of digits in 2^53. */
const LIMIT_DIGITS = 16;
/** A number with as many digits as 2^53 has, or something in a string that looks like one. */
const MAY_BE_TOO_LARGE = /(?<![\d."])\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/**
 * Unlike a bad record, this is never skipped, because the record is valid and would be lost
 * silently.
 */
export class NumberTooLarge extends FileError {}

/** As `JSON.parse`, but it never rounds a whole number. */
export function parseJson(text: string, bigint = false): unknown {
  const value = parseOrReject(text);
  if (!hasLongDigitRun(text) || !MAY_BE_TOO_LARGE.test(text)) return value;

  let tag: string | undefined;
  const tagged = text.replace(STRING_OR_NUMBER, (token) => {
    if (!/^-?\d+$/.test(token) || Number.isSafeInteger(Number(token))) return token;
    if (!bigint) throw new NumberTooLarge(tooLargeForANumber(token));
    return `"${(tag ??= randomUUID())}${token}"`;
  });
  if (tag === undefined) return value;
  return JSON.parse(tagged, (_, part: unknown) =>
    typeof part === 'string' && part.startsWith(tag!) ? BigInt(part.slice(tag!.length)) : part,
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

function parseOrReject(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new BadRecord(`The record is not JSON (${(error as Error).message}).`);
  }
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
