import { FileError } from '../../base/support/errors.ts';
import { unlessHidden } from '../../base/support/show.ts';

export interface BigIntOption {
  /**
   * Read 64-bit integers as BigInts. Otherwise they are numbers, and one past 2^53 is an error.
   * @default false
   */
  readonly bigint?: boolean;
}

/** Turns a file's 64-bit integers into what the options ask for. */
export function longReader(
  path: string,
  { bigint }: BigIntOption,
): (long: bigint) => number | bigint {
  return (long) => {
    if (bigint) return long;
    const number = Number(long);
    if (Number.isSafeInteger(number)) return number;
    throw new FileError(`${path} cannot be read: ${tooLargeForANumber(String(long))}`);
  };
}

export function tooLargeForANumber(digits: string): string {
  return `${unlessHidden(digits.slice(0, 80))} is too large for a number to hold exactly. Pass { bigint: true }.`;
}
