// From our types to Parquet's schema.
import type { SchemaElement } from 'hyparquet';
import { RecordError } from '../../../../base/support/errors.ts';
import { entryOf, isList, isMap } from '../../shapes.ts';
import { leafType, type ColumnType } from './leaf-types.ts';

type Repetition = SchemaElement['repetition_type'];

export const VARIANT_PARTS = ['metadata', 'value'];

export function elementsOf(
  name: string,
  type: ColumnType,
  repetition_type: Repetition = 'OPTIONAL',
): SchemaElement[] {
  if (typeof type === 'string') {
    const parts = type === 'variant' ? VARIANT_PARTS : [];
    return [
      { name, repetition_type, ...leafType(type).element },
      ...parts.flatMap((part) => elementsOf(part, 'variantPart', 'REQUIRED')),
    ];
  }
  if (isList(type)) {
    return [
      { name, repetition_type, converted_type: 'LIST', num_children: 1 },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      ...elementsOf('element', type[0]),
    ];
  }
  if (isMap(type)) {
    const [key, value] = entryOf(type);
    return [
      { name, repetition_type, converted_type: 'MAP', num_children: 1 },
      { name: 'key_value', repetition_type: 'REPEATED', num_children: 2 },
      ...elementsOf('key', key, 'REQUIRED'),
      ...elementsOf('value', value),
    ];
  }
  const fields = Object.entries(type);
  if (fields.length === 0) {
    throw new RecordError(
      `Parquet cannot hold ${name}, an object with no fields. Give it one, or drop it.`,
    );
  }
  return [
    { name, repetition_type, num_children: fields.length },
    ...fields.flatMap(([field, part]) => elementsOf(field, part)),
  ];
}
