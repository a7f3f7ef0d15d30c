// Avro's logical types, read as the same values as Parquet's.
import { isUpTo } from '../parquet/metadata/thrift.ts';
import { decimalOf } from '../parquet/values/decimals.ts';
import { MAX_TIME, NANOS_IN, textOf, timeOf } from '../parquet/values/instants.ts';
import type { Column } from '../parquet/values/options.ts';
import { uuidText } from '../parquet/values/strings.ts';
import { DatumReader } from './datum-reader.ts';
import type { ScalarType } from './schema.ts';

export type ValueReader = (reader: DatumReader) => unknown;

/** Far more than any writer has. It keeps a damaged file from making a text of any length. */
const MAX_DECIMAL_DIGITS = 20_000;
const TIMESTAMP = /^(?:local-)?timestamp-(millis|micros|nanos)$/;

/** As the format asks, one that is unknown, or that does not suit its stored type, is ignored. */
export function logicalReader(type: ScalarType, column: Column): ValueReader | undefined {
  const { kind, logicalType, scale = 0 } = type;
  if (typeof logicalType !== 'string') return undefined;
  const unit = kind === 'long' && TIMESTAMP.exec(logicalType)?.[1];
  if (unit) return instants(unit.toUpperCase() as keyof typeof NANOS_IN, column);
  const size = type.kind === 'fixed' ? type.size : undefined;
  switch (`${logicalType} ${kind}`) {
    case 'date int':
      return instants('DAYS', column);
    case 'time-micros long':
      return (reader) => reader.long() / 1000;
    case 'decimal bytes':
    case 'decimal fixed':
      return (reader) => decimal(reader.take(size ?? reader.long()), scale, column);
    case 'big-decimal bytes':
      return (reader) => {
        const parts = new DatumReader(reader.take(reader.long()));
        return decimal(parts.take(parts.long()), parts.long(), column);
      };
    case 'uuid fixed':
      return size === 16 ? (reader) => uuidText(reader.take(size)) : undefined;
    case 'duration fixed':
      return size === 12 ? (reader) => duration(reader.take(size)) : undefined;
    default:
      return undefined;
  }
}

/** The number that some bytes hold in two's complement, with the highest first. */
export function bigEndianInteger(bytes: Buffer): bigint {
  if (bytes.length > 0 && bytes.length <= 6) return BigInt(bytes.readIntBE(0, bytes.length));
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString('hex')}`));
}

function instants(unit: keyof typeof NANOS_IN, column: Column): ValueReader {
  const kind = unit === 'DAYS' ? 'date' : 'timestamp';
  const nanos = NANOS_IN[unit];
  if (column.options.dates === 'string') {
    return (reader) => textOf(BigInt(reader.exactLong()) * nanos, kind);
  }
  const msInATick = Math.max(1, Number(nanos / NANOS_IN.MILLIS));
  const ticksInAMs = Math.max(1, Number(NANOS_IN.MILLIS / nanos));
  return (reader) => {
    const ticks = reader.exactLong();
    const time = typeof ticks === 'number' ? Math.floor(ticks / ticksInAMs) * msInATick : NaN;
    return new Date(
      Math.abs(time) <= MAX_TIME ? time : timeOf(BigInt(ticks) * nanos, kind, column),
    );
  };
}

function decimal(bytes: Buffer, scale: unknown, column: Column): number | string {
  const isSound = typeof scale === 'number' && isUpTo(MAX_DECIMAL_DIGITS, Math.abs(scale));
  if (!isSound || bytes.length > MAX_DECIMAL_DIGITS / 2) {
    throw new Error(`a decimal in ${column.name} has a wrong scale or length`);
  }
  const unscaled = bigEndianInteger(bytes);
  return scale < 0
    ? decimalOf(unscaled * 10n ** BigInt(-scale), 0, column)
    : decimalOf(unscaled, scale, column);
}

function duration(bytes: Buffer): object {
  const [months, days, milliseconds] = [0, 4, 8].map((at) => bytes.readUInt32LE(at));
  return { months, days, milliseconds };
}
