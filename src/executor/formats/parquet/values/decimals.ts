// A decimal is stored as an integer, to be divided by a power of ten. Where a double holds both
// exactly, their quotient is the double nearest to the decimal, just as parsing its text would give.
// The other decimals do go through their text.
import { FileError } from '../../../../base/support/errors.ts';
import { unlessHidden } from '../../../../base/support/show.ts';
import { isUpTo } from '../metadata/thrift.ts';
import type { StoredValues } from '../pages/stored-values.ts';
import { oneByOne, type Converter } from './converter.ts';
import { HIGH_HALF } from './numbers.ts';
import type { Column } from './options.ts';

/** A double keeps any decimal of this many digits. */
const EXACT_DIGITS = 15;
const EXACT_LIMIT = 1e15;
/** A double holds the powers of ten up to this one. */
const MAX_EXACT_SCALE = 22;
/** Far more than any writer has. It keeps a damaged file from making a text of any length. */
const MAX_DIGITS = 20_000;
const SIZES = { INT32: 4, INT64: 8, BYTES: 0 };

export function decimals(scale: number, storedAs: keyof typeof SIZES, column: Column): Converter {
  const size = SIZES[storedAs];
  if (!isUpTo(MAX_DIGITS, scale)) throw new Error(`the column ${column.name} has a wrong scale`);

  function textAt(stored: StoredValues, index: number): string {
    const unscaled = unscaledAt(stored, index, size);
    if (Number.isSafeInteger(unscaled)) return decimalText(String(unscaled), scale);
    const bytes = size > 0 ? Buffer.from(stored.at(index)).reverse() : stored.at(index);
    if (bytes.length > MAX_DIGITS / 2) throw new Error('a decimal has too many bytes');
    const exact = BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString('hex')}`));
    return decimalText(String(exact), scale);
  }
  if (column.options.decimals === 'string') return oneByOne('primitive', textAt);

  const divisor = Number(`1e${scale}`);
  const limit = scale <= MAX_EXACT_SCALE ? EXACT_LIMIT : 0;
  return {
    kind: 'number',
    convert(stored, { indexes, slots, count }, out) {
      for (let i = 0; i < count; i++) {
        const unscaled = unscaledAt(stored, indexes[i]!, size);
        if (Math.abs(unscaled) < limit) out[slots[i]!] = unscaled / divisor;
        else out[slots[i]!] = numberOf(textAt(stored, indexes[i]!), column);
      }
    },
  };
}

/** A single decimal, as the options ask for it. */
export function decimalOf(unscaled: bigint, scale: number, column: Column): number | string {
  const text = decimalText(String(unscaled), scale);
  return column.options.decimals === 'string' ? text : numberOf(text, column);
}

/** A number's digits from the first to the last that is not zero. */
export function significantDigits(text: string): string {
  const [mantissa] = text.split(/e/i, 1);
  return /[1-9](\d*[1-9])?/.exec(mantissa!.replace('.', ''))?.[0] ?? '';
}

export function tooManyDigits(text: string, { path, name }: Column): FileError {
  return new FileError(
    `${path} has the decimal ${unlessHidden(text.slice(0, 80))} in ${name}, with more digits than a number ` +
      "keeps. Pass { decimals: 'string' }.",
  );
}

function numberOf(text: string, column: Column): number {
  if (significantDigits(text).length <= EXACT_DIGITS) return Number(text);
  throw tooManyDigits(text, column);
}

/** It is exact if it is a safe integer. A `size` of 0 means big-endian bytes of any length. */
function unscaledAt(stored: StoredValues, index: number, size: number): number {
  const { words } = stored;
  if (size === 4) return words.getInt32(4 * index, true);
  if (size === 8) {
    return words.getInt32(8 * index + 4, true) * HIGH_HALF + words.getUint32(8 * index, true);
  }
  const end = stored.end(index);
  let at = stored.start(index);
  let value = at < end && words.getInt8(at) < 0 ? -1 : 0;
  for (; at + 4 <= end; at += 4) value = value * HIGH_HALF + words.getUint32(at);
  for (; at < end; at++) value = value * 256 + words.getUint8(at);
  return value;
}

function decimalText(unscaled: string, scale: number): string {
  const sign = unscaled.startsWith('-') ? '-' : '';
  const digits = unscaled.slice(sign.length).padStart(scale + 1, '0');
  const fraction = scale > 0 ? `.${digits.slice(-scale)}` : '';
  return sign + digits.slice(0, digits.length - scale) + fraction;
}
