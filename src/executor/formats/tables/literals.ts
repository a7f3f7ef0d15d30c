/*
 * Partition values and defaults go from the driver to the tasks as text, which loses nothing:
 *
 *   decimal            its digits, without the point
 *   date, timestamp    nanoseconds since 1970
 *   time               microseconds since midnight
 *   binary             hexadecimal
 *   any other          as JavaScript prints it
 */
import type { Constant } from '../parquet/rows/constants.ts';
import { decimalOf } from '../parquet/values/decimals.ts';
import { NANOS_IN, textOf, timeOf } from '../parquet/values/instants.ts';
import type { Column } from '../parquet/values/options.ts';
import { longReader } from '../whole-numbers.ts';
import type { Literal, TableType } from './model.ts';

const INSTANT =
  /^([+-]?\d{4,6})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?(Z|[+-]\d\d:\d\d)?)?$/;
const DECIMAL = /^([+-]?\d{1,99})(?:\.(\d{0,99}))?(?:e([+-]?\d\d?))?$/i;

/** The value that the same column would give if a Parquet file held it. */
export function valueOf(literal: Literal | null, type: TableType, column: Column): Constant {
  if (literal === null) return null;
  switch (type.kind) {
    case 'boolean':
      return literal === 'true';
    case 'int':
    case 'float':
    case 'double':
      return Number(literal);
    case 'long':
      return longReader(column.path, column.options)(BigInt(literal));
    case 'decimal':
      return decimalOf(BigInt(literal), type.scale, column);
    case 'time':
      return Number(literal) / 1000;
    case 'date':
    case 'timestamp':
      if (column.options.dates === 'string') return textOf(BigInt(literal), type.kind);
      return new Date(timeOf(BigInt(literal), type.kind, column));
    case 'binary':
      return Buffer.from(literal, 'hex');
    default:
      return literal;
  }
}

/** Reads a scalar as both formats write it in JSON. It gives nothing if the text does not fit. */
export function parseLiteral(text: string, type: TableType): Literal | undefined {
  switch (type.kind) {
    case 'boolean':
      return /^(true|false)$/i.test(text) ? text.toLowerCase() : undefined;
    case 'int':
    case 'long':
      return /^[+-]?\d{1,19}$/.test(text) ? text : undefined;
    case 'float':
    case 'double': {
      const number = Number(text.replace(/inf$/i, 'Infinity'));
      if (Number.isNaN(number) && text !== 'NaN') return undefined;
      return numberLiteral(type.kind === 'float' ? Math.fround(number) : number);
    }
    case 'decimal':
      return unscaled(text, type.scale)?.toString();
    case 'date':
    case 'timestamp':
      return nanosOf(text)?.toString();
    case 'time': {
      const nanos = nanosOf(`1970-01-01T${text}`);
      return nanos === undefined ? undefined : String(nanos / NANOS_IN.MICROS);
    }
    case 'binary':
      return /^([\da-f]{2})*$/i.test(text) ? text : undefined;
    case 'string':
    case 'uuid':
      return text;
    default:
      return undefined;
  }
}

export function numberLiteral(number: number): Literal {
  return Object.is(number, -0) ? '-0' : String(number);
}

/** A time with no zone is taken as UTC. */
function nanosOf(text: string): bigint | undefined {
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction = '', zone = 'Z'] =
    INSTANT.exec(text) ?? [];
  const date = new Date(0);
  date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  if (date.getUTCMonth() !== Number(month) - 1) return undefined;
  const offset = Date.parse(`1970-01-01T00:00${zone}`);
  const time = date.setUTCHours(Number(hour), Number(minute), Number(second)) + offset;
  if (Number.isNaN(time)) return undefined;
  return BigInt(time) * NANOS_IN.MILLIS + BigInt(fraction.padEnd(9, '0'));
}

function unscaled(text: string, scale: number): bigint | undefined {
  const [, whole, fraction = '', exponent = 0] = DECIMAL.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = BigInt(whole + fraction);
  const shift = scale + Number(exponent) - fraction.length;
  const power = 10n ** BigInt(Math.abs(shift));
  if (shift >= 0) return digits * power;
  return digits % power === 0n ? digits / power : undefined;
}
