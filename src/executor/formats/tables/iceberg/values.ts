// The values in a manifest: those of a partition, which are Avro's, and bounds, which are bytes.
import { bigEndianInteger } from '../../avro/logical-types.ts';
import { DAY_MS, floorDivide, NANOS_IN } from '../../parquet/values/instants.ts';
import { uuidText } from '../../parquet/values/strings.ts';
import { numberLiteral } from '../literals.ts';
import type { Literal, TableType } from '../model.ts';

/** `value` is as Avro stores it: an `int` is a number, and a `long` a BigInt. */
export function partitionLiteral(value: unknown, type: TableType): Literal | null {
  if (value === null) return null;
  if (value instanceof Buffer) {
    if (type.kind === 'decimal') return String(bigEndianInteger(value));
    return type.kind === 'uuid' ? uuidText(value) : value.toString('hex');
  }
  if (type.kind === 'date' || type.kind === 'timestamp') {
    // A column of dates may have become one of timestamps.
    const unit = type.kind === 'timestamp' && typeof value === 'bigint' ? type.unit : 'DAYS';
    return String(BigInt(value as number) * NANOS_IN[unit]);
  }
  if (typeof value === 'number') return numberLiteral(value);
  if (typeof value === 'string' || typeof value === 'bigint' || typeof value === 'boolean') {
    return String(value);
  }
  throw new Error('a file lacks a value of its partition');
}

/** A bound that was written before its column became wider has the narrower type's length. */
export function boundOf(bytes: unknown, type: TableType): number | string | undefined {
  if (!(bytes instanceof Buffer)) return undefined;
  switch (`${type.kind} ${bytes.length}`) {
    case 'boolean 1':
      return Math.sign(bytes[0]!);
    case 'int 4':
    case 'long 4':
      return bytes.readInt32LE();
    case 'long 8':
      return Number(bytes.readBigInt64LE());
    case 'float 4':
    case 'double 4':
      return bytes.readFloatLE();
    case 'double 8':
      return bytes.readDoubleLE();
    case 'date 4':
    case 'timestamp 4':
      return bytes.readInt32LE() * DAY_MS;
  }
  if (type.kind === 'string') return bytes.toString();
  if (type.kind === 'timestamp' && bytes.length === 8) {
    return Number(floorDivide(bytes.readBigInt64LE() * NANOS_IN[type.unit], NANOS_IN.MILLIS));
  }
  const isDecimal = type.kind === 'decimal' && bytes.length > 0 && bytes.length <= 16;
  return isDecimal ? Number(`${bigEndianInteger(bytes)}e-${type.scale}`) : undefined;
}
