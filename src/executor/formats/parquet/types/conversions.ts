/*
 * From the values of a draft, which are JavaScript's, to those that a column stores.
 *
 * Each conversion has two modes. For a type that the program has stated, or that the folder has
 * already, it does what SQL's `INSERT` would, short of dropping digits or part of a day. For a type
 * that is only kept from the input it is exact: the value must read back just as it is now.
 */
import { DAY_MS, floorDivide, NANOS_IN, textOf } from '../values/instants.ts';
import { LENGTH_BYTES, type BinaryDraft, type ValuesDraft } from '../writer/draft.ts';

export type StoredValues =
  | ValuesDraft
  /** Integers that a double cannot hold. */
  | { readonly kind: 'wide'; readonly array: readonly bigint[] }
  /** Values of one length, end to end. */
  | { readonly kind: 'fixed'; readonly bytes: Uint8Array; readonly count: number };

export type Conversion = (values: ValuesDraft, isExact: boolean) => StoredValues;

/** A value that its column cannot hold. Whoever catches it knows the column. */
export class Misfit extends Error {
  readonly value: unknown;

  constructor(value: unknown) {
    super('A value does not fit its column.');
    this.value = value;
  }
}

/** How a type that is stored as an integer finds it. */
interface Scaling {
  readonly range: readonly [least: bigint, greatest: bigint];
  /** The quick way for most numbers. It gives anything but a safe integer for the others. */
  readonly ofNumber: (value: number) => number;
  readonly ofAny: (value: number | bigint | string, isExact: boolean) => bigint | undefined;
  /** What the program gave, for a number in a draft. */
  readonly shown?: (value: number) => unknown;
}

export type Unit = keyof typeof NANOS_IN;

/** Arithmetic on doubles leaves noise beyond this many digits, as in `0.1 + 0.2`. */
const DOUBLE_DIGITS = 15;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i;
const INSTANT =
  /^(\d{4}|[+-]\d{6,})(-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)?)?$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
/** The Gregorian calendar repeats itself after 400 years. */
const CYCLE = { years: 400n, nanos: 146_097n * NANOS_IN.DAYS };
const JULIAN_DAY_OF_1970 = 2_440_588;

export const unchanged: Conversion = (values) => values;

export function integers(bits: number, isSigned: boolean): Conversion {
  const range = rangeOf(bits, isSigned);
  const [low, high] = safePartOf(range);
  const convert = scaled({
    range,
    ofNumber: (value) => value,
    ofAny: (value) => (typeof value === 'bigint' ? value : undefined),
  });
  return (values, isExact) => {
    const isStored =
      values.kind === 'bigints'
        ? bits === 64 && isSigned && !values.isUnsigned
        : values.kind === 'numbers' && areIntegersWithin(values.array, low, high);
    return isStored ? values : convert(values, isExact);
  };
}

function areIntegersWithin(numbers: Float64Array, low: number, high: number): boolean {
  for (let i = 0; i < numbers.length; i++) {
    const number = numbers[i]!;
    if (!(number >= low && number <= high && Math.floor(number) === number)) return false;
  }
  return true;
}

export function decimals(precision: number, scale: number): Conversion {
  const factor = Number(`1e${scale}`);
  const limit = 10n ** BigInt(precision) - 1n;
  function unscaled(text: string): bigint | undefined {
    const [, sign, whole, fraction, exponent = 0] = DECIMAL.exec(text) ?? [];
    if (fraction === undefined) return undefined;
    const digits = BigInt(sign! + whole! + fraction);
    const shift = scale - fraction.length + Number(exponent);
    const power = 10n ** BigInt(Math.abs(shift));
    return shift >= 0 ? digits * power : digits % power === 0n ? digits / power : undefined;
  }
  return scaled({
    range: [-limit, limit],
    ofNumber(value) {
      const integer = Math.round(value * factor);
      return Math.abs(integer) < 10 ** DOUBLE_DIGITS && integer / factor === value ? integer : NaN;
    },
    ofAny(value, isExact) {
      if (typeof value !== 'number') return unscaled(String(value));
      const rounded = value.toPrecision(DOUBLE_DIGITS);
      if (isExact) return Number(rounded) === value ? unscaled(rounded) : undefined;
      return unscaled(String(value)) ?? unscaled(rounded);
    },
  });
}

/** Days or timestamps, from the times of Dates or from ISO 8601. */
export function instants(unit: Unit): Conversion {
  const [least, greatest] = rangeOf(unit === 'DAYS' ? 32 : 64, true);
  const ticksInAMs = Number(NANOS_IN.MILLIS) / Number(NANOS_IN[unit]);
  return scaled({
    range: [least, greatest],
    ofNumber: unit === 'DAYS' ? (time) => time / DAY_MS : (time) => time * ticksInAMs,
    ofAny(value, isExact) {
      // As DuckDB and PostgreSQL store them.
      if (value === 'infinity' || value === '-infinity')
        return value === 'infinity' ? greatest : -greatest;
      const nanos = nanosOf(value, isExact, unit);
      return nanos !== undefined && nanos % NANOS_IN[unit] === 0n
        ? nanos / NANOS_IN[unit]
        : undefined;
    },
    shown: (time) => new Date(time),
  });
}

/** From milliseconds since midnight. */
export function timesOfDay(unit: Unit): Conversion {
  const ticks = Number(NANOS_IN.MILLIS / NANOS_IN[unit]);
  return scaled({
    range: [0n, NANOS_IN.DAYS / NANOS_IN[unit]],
    ofNumber: (ms) => (Math.round(ms * ticks) / ticks === ms ? Math.round(ms * ticks) : NaN),
    ofAny: () => undefined,
  });
}

/** The timestamps of Spark and Hive: nanoseconds within a day, and then a Julian day. */
export const int96: Conversion = (values, isExact) =>
  fixed(12, scalarsOf(values), (value, bytes, at) => {
    const nanos = nanosOf(value, isExact, 'NANOS');
    if (nanos === undefined) return false;
    const day = floorDivide(nanos, NANOS_IN.DAYS);
    if (day !== BigInt.asIntN(31, day)) return false;
    bytes.writeBigInt64LE(nanos - day * NANOS_IN.DAYS, at);
    bytes.writeInt32LE(Number(day) + JULIAN_DAY_OF_1970, at + 8);
    return true;
  });

/** `nearest` gives the nearest number that the type has. */
export function floats(nearest?: (value: number) => number): Conversion {
  return (values, isExact) => {
    if (values.kind === 'numbers' && !nearest) return values;
    const scalars = scalarsOf(values);
    const array = new Float64Array(scalars.length);
    for (let i = 0; i < array.length; i++) {
      const value = scalars[i]!;
      const number = Number(value);
      const stored = (array[i] = nearest ? nearest(number) : number);
      const fits = isExact ? Object.is(stored, value) : isFinite(stored) === isFinite(number);
      if (!fits || (typeof value === 'bigint' && BigInt(stored) !== value)) throw new Misfit(value);
    }
    return { kind: 'numbers', array };
  };
}

export const uuids: Conversion = (values, isExact) =>
  fixed(16, scalarsOf(values), (value, bytes, at) => {
    const text = isExact ? String(value) : String(value).toLowerCase();
    return UUID.test(text) && bytes.write(text.replaceAll('-', ''), at, 'hex') > 0;
  });

export function bytesOfLength(length: number): Conversion {
  return (values) =>
    fixed(
      length,
      entriesOf(values as BinaryDraft, (entry) => entry),
      (value, bytes, at) => value.length === length && value.copy(bytes, at) === length,
    );
}

/** JSON that was read as text. Other tools would refuse a file in which it no longer parses. */
export const jsonTexts: Conversion = (values) => {
  entriesOf(values as BinaryDraft, (entry) => {
    try {
      // DuckDB and Python write these words too.
      JSON.parse(entry.toString().replace(/NaN|Infinity/g, '0'));
    } catch {
      throw new Misfit(entry.toString());
    }
  });
  return values;
};

function scaled({ range, ofNumber, ofAny, shown }: Scaling): Conversion {
  const [least, greatest] = range;
  const [low, high] = safePartOf(range);
  const holds = (integer: number): boolean =>
    integer >= low && integer <= high && Math.floor(integer) === integer;
  return (values, isExact) => {
    if (values.kind === 'numbers') {
      const numbers = values.array;
      const array = new Float64Array(numbers.length);
      let i = 0;
      while (i < array.length && holds((array[i] = ofNumber(numbers[i]!)))) i++;
      if (i === array.length) return { kind: 'numbers', array };
    }
    const array = Array.from(scalarsOf(values), (value) => {
      const isNumber = typeof value === 'number';
      const quick = isNumber ? ofNumber(value) : NaN;
      const integer = holds(quick) ? BigInt(quick) : ofAny(value, isExact);
      if (integer !== undefined && integer >= least && integer <= greatest) return integer;
      throw new Misfit(isNumber && shown ? shown(value) : value);
    });
    return { kind: 'wide', array };
  };
}

function safePartOf([least, greatest]: Scaling['range']): [low: number, high: number] {
  const { MIN_SAFE_INTEGER, MAX_SAFE_INTEGER } = Number;
  return [Math.max(Number(least), MIN_SAFE_INTEGER), Math.min(Number(greatest), MAX_SAFE_INTEGER)];
}

function rangeOf(bits: number, isSigned: boolean): [bigint, bigint] {
  const count = 2n ** BigInt(bits);
  return isSigned ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

/** Nanoseconds since 1970. A text with no zone is in UTC. */
function nanosOf(
  value: number | bigint | string,
  isExact: boolean,
  unit: Unit,
): bigint | undefined {
  if (typeof value !== 'string') return BigInt(value) * NANOS_IN.MILLIS;
  const [, year, day, minute = '00:00', second = '', fraction = '', zone = 'Z'] =
    INSTANT.exec(value) ?? [];
  if (year === undefined) return undefined;
  // A Date parses the same moment in the cycle that starts in 2000, since it lacks the far years.
  const cycles = floorDivide(BigInt(year) - 2000n, CYCLE.years);
  const date = `${BigInt(year) - cycles * CYCLE.years}${day}`;
  const time = Date.parse(`${date}T${minute}${second}${zone}`);
  // It would take the 30th of February for a day in March.
  if (Number.isNaN(time) || !new Date(date).toISOString().startsWith(date)) return undefined;
  const nanos =
    cycles * CYCLE.nanos + BigInt(time) * NANOS_IN.MILLIS + BigInt(fraction.padEnd(9, '0'));
  return !isExact || textOf(nanos, unit === 'DAYS' ? 'date' : 'timestamp') === value
    ? nanos
    : undefined;
}

/** `write` returns false for a value that does not fit. */
function fixed<T>(
  length: number,
  values: ArrayLike<T>,
  write: (value: T, bytes: Buffer, at: number) => boolean,
): StoredValues {
  const bytes = Buffer.alloc(length * values.length);
  for (let i = 0; i < values.length; i++) {
    if (!write(values[i]!, bytes, length * i)) throw new Misfit(values[i]);
  }
  return { kind: 'fixed', bytes, count: values.length };
}

function scalarsOf(values: ValuesDraft): ArrayLike<number | bigint | string> {
  if (values.kind === 'numbers') return values.array;
  if (values.kind !== 'bigints') return entriesOf(values as BinaryDraft, String);
  const { buffer, byteOffset, length } = values.array;
  return values.isUnsigned ? new BigUint64Array(buffer, byteOffset, length) : values.array;
}

/** Each distinct entry of a dictionary is decoded once. */
function entriesOf<T>({ entries, indexes }: BinaryDraft, decode: (entry: Buffer) => T): T[] {
  const bytes = Buffer.from(entries.buffer, entries.byteOffset, entries.length);
  const decoded: T[] = [];
  for (let at = 0; at < bytes.length;) {
    const start = at + LENGTH_BYTES;
    decoded.push(decode(bytes.subarray(start, (at = start + bytes.readInt32LE(at)))));
  }
  return indexes ? Array.from(indexes, (index) => decoded[index]!) : decoded;
}
