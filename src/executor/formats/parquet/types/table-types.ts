// The types of a table's columns. Its files may name them otherwise, or hold narrower ones.
import type { ScalarType, TableField, TableType } from '../../tables/model.ts';
import type { ValueOptions } from '../values/options.ts';
import { asRead } from './file-types.ts';
import type { ColumnType, RowType } from './leaf-types.ts';

const BY_KIND = {
  boolean: 'boolean',
  int: 'int32',
  long: 'integer',
  float: 'float32',
  double: 'number',
  string: 'string',
  binary: 'bytes',
  uuid: 'uuid',
  date: 'day',
  time: 'time(us)',
  variant: 'variant',
  null: 'unknown',
};

export function rowTypeOf(fields: readonly TableField[], options: ValueOptions): RowType {
  return Object.fromEntries(fields.map(({ name, type }) => [name, typeOf(type, options)]));
}

function typeOf(type: TableType, options: ValueOptions): ColumnType {
  switch (type.kind) {
    case 'struct':
      return rowTypeOf(type.fields, options);
    case 'list':
      return [typeOf(type.item, options)];
    case 'map':
      return new Map([[typeOf(type.key, options), typeOf(type.value, options)]]);
    default:
      return asRead(nameOf(type), options);
  }
}

function nameOf(type: ScalarType): string {
  if (type.kind === 'decimal') return `decimal(${type.precision},${type.scale})`;
  if (type.kind === 'int' && type.bits) return `int${type.bits}`;
  if (type.kind !== 'timestamp') return BY_KIND[type.kind];
  return `${type.isLocal ? 'localTimestamp' : 'timestamp'}(${type.unit === 'NANOS' ? 'ns' : 'us'})`;
}
