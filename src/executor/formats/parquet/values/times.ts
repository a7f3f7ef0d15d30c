// Dates and timestamps become the time that their Date will have: whole milliseconds, rounded down.
// Each form has a quick loop for ordinary values, which hands any other to the exact arithmetic of
// instants.ts. A time of day becomes the milliseconds since midnight, whatever its unit.
import type { Dialect } from '../metadata/dialect.ts';
import type { StoredValues } from '../pages/stored-values.ts';
import { oneByOne, type Converter } from './converter.ts';
import { DAY_MS, instantOfDay, instantOfTicks, MAX_TIME, NANOS_IN } from './instants.ts';
import { textOf, timeOf, type Instant, type InstantKind } from './instants.ts';
import { fromJulian, REBASED_BEFORE } from './julian.ts';
import { HIGH_HALF } from './numbers.ts';
import type { Column } from './options.ts';

export type TimeUnit = 'MILLIS' | 'MICROS' | 'NANOS';

/** How a column stores its instants. */
interface Form {
  readonly kind: InstantKind;
  readonly instantAt: (stored: StoredValues, index: number) => Instant;
  readonly julianZone: string | undefined;
  /** The quick loop serves the times that are nearer to 1970 than this. */
  readonly reach: number;
  readonly loop: (range: QuickRange) => Converter['convert'];
}

interface QuickRange {
  readonly after: number;
  readonly before: number;
  /** Gives the time of any value, or throws. */
  readonly exactly: (stored: StoredValues, index: number) => number;
}

const TICKS_IN_A_MS = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };
/** The millisecond in which 64 bits of nanoseconds run out. */
const LAST_MS_OF_NANOS = 9_223_372_036_854;
const JULIAN_DAY_OF_1970 = 2_440_588;

export function days(column: Column, dialect: Dialect): Converter {
  return instants(column, {
    kind: 'date',
    instantAt: ({ words }, index) => instantOfDay(words.getInt32(4 * index, true)),
    // A day is the same in every zone.
    julianZone: dialect.julianZone && 'UTC',
    reach: MAX_TIME,
    loop:
      ({ after, before, exactly }) =>
      (stored, { indexes, slots, count }, out) => {
        const { words } = stored;
        for (let i = 0; i < count; i++) {
          const time = words.getInt32(4 * indexes[i]!, true) * DAY_MS;
          out[slots[i]!] = time > after && time < before ? time : exactly(stored, indexes[i]!);
        }
      },
  });
}

/** 64-bit timestamps. One that is not `isInUtc` is a reading of a clock, and is taken as UTC too. */
export function timestamps(
  column: Column,
  dialect: Dialect,
  unit: TimeUnit,
  isInUtc: boolean,
): Converter {
  const ticks = TICKS_IN_A_MS[unit];
  const mayBeInfinite = unit !== 'NANOS' || dialect.hasInfiniteNanos;
  return instants(column, {
    kind: 'timestamp',
    instantAt: ({ words }, index) =>
      instantOfTicks(words.getBigInt64(8 * index, true), NANOS_IN[unit], mayBeInfinite),
    julianZone: isInUtc ? dialect.julianZone : undefined,
    reach: unit === 'NANOS' ? LAST_MS_OF_NANOS : MAX_TIME,
    loop:
      ({ after, before, exactly }) =>
      (stored, { indexes, slots, count }, out) => {
        const { words } = stored;
        for (let i = 0; i < count; i++) {
          // Nanoseconds pass 2^53, so this is a long division, with the two halves as its digits.
          const at = 8 * indexes[i]!;
          const high = words.getInt32(at + 4, true);
          const highQuotient = Math.floor(high / ticks);
          const rest = (high - highQuotient * ticks) * HIGH_HALF + words.getUint32(at, true);
          const time = highQuotient * HIGH_HALF + Math.floor(rest / ticks);
          out[slots[i]!] = time > after && time < before ? time : exactly(stored, indexes[i]!);
        }
      },
  });
}

/** The timestamps of Spark, Hive and Impala: nanoseconds within a day, and then a Julian day. */
export function int96Timestamps(column: Column, dialect: Dialect): Converter {
  return instants(column, {
    kind: 'timestamp',
    instantAt: int96At,
    julianZone: dialect.julianZoneOfInt96,
    reach: MAX_TIME,
    loop:
      ({ after, before, exactly }) =>
      (stored, { indexes, slots, count }, out) => {
        const { words } = stored;
        for (let i = 0; i < count; i++) {
          const at = 12 * indexes[i]!;
          const nanos = words.getUint32(at + 4, true) * HIGH_HALF + words.getUint32(at, true);
          const ms = Math.floor(nanos / TICKS_IN_A_MS.NANOS);
          const time = (words.getInt32(at + 8, true) - JULIAN_DAY_OF_1970) * DAY_MS + ms;
          const isOrdinary = ms < DAY_MS && time > after && time < before;
          out[slots[i]!] = isOrdinary ? time : exactly(stored, indexes[i]!);
        }
      },
  });
}

/** A day has fewer than 10^15 nanoseconds, so the fraction keeps every digit. */
export function timesOfDay(type: 'INT32' | 'INT64', unit: TimeUnit): Converter {
  const ticks = TICKS_IN_A_MS[unit];
  return oneByOne('number', ({ words }, index) => {
    if (type === 'INT32') return words.getInt32(4 * index, true) / ticks;
    const at = 8 * index;
    return (words.getInt32(at + 4, true) * HIGH_HALF + words.getUint32(at, true)) / ticks;
  });
}

/** Months and days differ in length, so the three parts cannot be added up. */
export const INTERVALS = oneByOne('opaque', (stored, index) => {
  const bytes = stored.at(index);
  const [months, days, milliseconds] = [0, 4, 8].map((at) => bytes.readUInt32LE(at));
  return { months, days, milliseconds };
});

function instants(column: Column, { kind, instantAt, julianZone, reach, loop }: Form): Converter {
  const meantAt: Form['instantAt'] = julianZone
    ? (stored, index) => fromJulian(instantAt(stored, index), julianZone, column)
    : instantAt;
  if (column.options.dates === 'string') {
    return oneByOne('primitive', (stored, index) => textOf(meantAt(stored, index), kind));
  }
  const convert = loop({
    after: julianZone ? REBASED_BEFORE : -reach,
    before: reach,
    exactly: (stored, index) => timeOf(meantAt(stored, index), kind, column),
  });
  return { kind: 'date', convert };
}

function int96At({ words }: StoredValues, index: number): bigint {
  const day = words.getInt32(12 * index + 8, true) - JULIAN_DAY_OF_1970;
  const nanos = BigInt(day) * NANOS_IN.DAYS + words.getBigInt64(12 * index, true);
  // Spark counts microseconds in 64 bits, which wrap around for the last years that it can hold.
  const wrap = 2n ** 64n * NANOS_IN.MICROS;
  return nanos < -wrap / 2n ? nanos + wrap : nanos;
}
