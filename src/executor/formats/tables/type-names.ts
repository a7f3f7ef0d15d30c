// The types that Delta and Iceberg call by the same names.
import type { Address } from '../../../base/store/storage.ts';
import { unsupported } from './faults.ts';
import type { ScalarType } from './model.ts';

const PLAIN = [
  'boolean',
  'long',
  'float',
  'double',
  'string',
  'binary',
  'date',
  'variant',
] as const;

export const SCALARS_NAMED_ALIKE: readonly [string, ScalarType][] = PLAIN.map((kind) => [
  kind,
  { kind },
]);

/** This is the last thing that a name may be, so any other is refused. */
export function decimalNamed(name: string, table: Address): ScalarType {
  const [, precision, scale] = /^decimal\(\s*(\d+)\s*,\s*(\d\d?)\s*\)$/.exec(name) ?? [];
  if (scale === undefined) throw unsupported(table, `the type ${name}`);
  return { kind: 'decimal', precision: Number(precision), scale: Number(scale) };
}
