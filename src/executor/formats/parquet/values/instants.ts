// Dates and timestamps in their exact form, for the values that the quick loops of times.ts leave
// alone, for those inside a variant, and for reading them as text.
import { FileError } from '../../../../base/support/errors.ts';
import type { Column } from './options.ts';

/** Nanoseconds since 1970. */
export type Instant = bigint | 'infinity' | '-infinity';

/** What an instant stands for. A `date` is a whole day, which starts at that instant. */
export type InstantKind = 'date' | 'timestamp';

export const DAY_MS = 86_400_000;
/** A Date holds this many milliseconds on either side of 1970. */
export const MAX_TIME = 100_000_000 * DAY_MS;
export const NANOS_IN = {
  NANOS: 1n,
  MICROS: 1000n,
  MILLIS: 1_000_000n,
  DAYS: 86_400_000_000_000n,
} as const;

/** The Gregorian calendar repeats itself after 400 years. */
const CYCLE = { years: 400, nanos: 146_097n * NANOS_IN.DAYS };
/** DuckDB and PostgreSQL store infinity as the greatest integer, and negate that for its opposite. */
const INFINITE = { days: 2 ** 31 - 1, ticks: 2n ** 63n - 1n };

export function instantOfDay(day: number): Instant {
  if (Math.abs(day) === INFINITE.days) return day > 0 ? 'infinity' : '-infinity';
  return BigInt(day) * NANOS_IN.DAYS;
}

export function instantOfTicks(ticks: bigint, nanosInATick: bigint, mayBeInfinite = true): Instant {
  if (mayBeInfinite && ticks === INFINITE.ticks) return 'infinity';
  if (mayBeInfinite && ticks === -INFINITE.ticks) return '-infinity';
  return ticks * nanosInATick;
}

/** The time of the Date for an instant: that of the millisecond in which it lies. */
export function timeOf(instant: Instant, kind: InstantKind, { path, name }: Column): number {
  const time = typeof instant === 'bigint' ? Number(floorDivide(instant, NANOS_IN.MILLIS)) : NaN;
  if (Math.abs(time) <= MAX_TIME) return time;
  throw new FileError(
    `${path} has the ${kind} ${textOf(instant, kind)} in ${name}, which no Date can hold. ` +
      "Pass { dates: 'string' }.",
  );
}

/** As `toISOString` gives it, but for any year, and with six or nine decimals where it has them. */
export function textOf(instant: Instant, kind: InstantKind): string {
  if (typeof instant === 'string') return instant;
  // A Date spells the same moment in the cycle that starts in 1970, and the year is then put right.
  const cycles = floorDivide(instant, CYCLE.nanos);
  const nanos = instant - cycles * CYCLE.nanos;
  const date = new Date(Number(nanos / NANOS_IN.MILLIS));
  const year = yearText(date.getUTCFullYear() + CYCLE.years * Number(cycles));
  const [, day, time] = /(-.*)(T.*)Z/.exec(date.toISOString())!;
  if (kind === 'date') return year + day!;
  const finer = String(nanos % NANOS_IN.MILLIS).padStart(6, '0');
  return `${year}${day}${time}${finer.replace(/(000)+$/, '')}Z`;
}

export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n);
}

function yearText(year: number): string {
  if (year >= 0 && year <= 9999) return String(year).padStart(4, '0');
  return (year < 0 ? '-' : '+') + String(Math.abs(year)).padStart(6, '0');
}
