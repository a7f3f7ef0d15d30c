// An Iceberg table's columns. Its files name their fields by id, and so does all of its metadata.
import type { Address } from '../../../../base/store/storage.ts';
import { countIn, listIn, objectOf, textIn, unsupported, type Unchecked } from '../faults.ts';
import { parseLiteral } from '../literals.ts';
import type { Literal, ScalarType, TableField, TableType } from '../model.ts';
import { decimalNamed, SCALARS_NAMED_ALIKE } from '../type-names.ts';

const SCALARS = new Map<string, ScalarType>([
  ...SCALARS_NAMED_ALIKE,
  ['int', { kind: 'int' }],
  ['time', { kind: 'time' }],
  ['uuid', { kind: 'uuid' }],
  ['timestamp', { kind: 'timestamp', unit: 'MICROS', isLocal: true }],
  ['timestamptz', { kind: 'timestamp', unit: 'MICROS' }],
  ['timestamp_ns', { kind: 'timestamp', unit: 'NANOS', isLocal: true }],
  ['timestamptz_ns', { kind: 'timestamp', unit: 'NANOS' }],
  ['unknown', { kind: 'null' }],
]);

export function columnsIn(schema: Unchecked, metadata: Unchecked, table: Address): TableField[] {
  const names = nameMappingOf(metadata);

  function fieldsOf(struct: Unchecked): TableField[] {
    return listIn(struct, 'fields').map((field) => {
      const [name, id, type] = [textIn(field, 'name'), countIn(field, 'id'), typeOf(field.type)];
      const initial = initialOf(field['initial-default'], type, name);
      return { name, id, type, storedNames: names && (names.get(id) ?? []), initial };
    });
  }

  function typeOf(json: unknown): TableType {
    const type = objectOf(json);
    const name = typeof json === 'string' ? json : textIn(type, 'type');
    if (name === 'struct') return { kind: name, fields: fieldsOf(type) };
    if (name === 'list') return { kind: name, item: typeOf(type.element) };
    if (name === 'map') return { kind: name, key: typeOf(type.key), value: typeOf(type.value) };
    return SCALARS.get(/^fixed\[/.test(name) ? 'binary' : name) ?? decimalNamed(name, table);
  }

  function initialOf(json: unknown, type: TableType, name: string): Literal | undefined {
    if (json === undefined || json === null) return undefined;
    const text = typeof json === 'string' ? json : JSON.stringify(json);
    const literal = parseLiteral(text, type);
    if (literal === undefined) throw unsupported(table, `the default ${text} for ${name}`);
    return literal;
  }

  return fieldsOf(schema);
}

/** The column that holds a field, with no other field left in it. Lists and maps are not entered. */
export function pathTo(id: number, fields: readonly TableField[]): TableField | undefined {
  for (const field of fields) {
    if (field.id === id) return field;
    const inner = field.type.kind === 'struct' && pathTo(id, field.type.fields);
    if (inner) return { ...field, type: { kind: 'struct', fields: [inner] } };
  }
  return undefined;
}

/** The type of the field at the end of such a path. */
export function typeAtEnd({ type }: TableField): TableType {
  return type.kind === 'struct' && type.fields[0] ? typeAtEnd(type.fields[0]) : type;
}

/** Files that were imported have no ids. The table then says which names stand for each. */
function nameMappingOf(metadata: Unchecked): Map<unknown, readonly string[]> | undefined {
  const json = objectOf(metadata.properties)['schema.name-mapping.default'];
  if (typeof json !== 'string') return undefined;
  const names = new Map<unknown, readonly string[]>();
  function addFieldsOf(parent: Unchecked): void {
    for (const field of parent.fields ? listIn(parent, 'fields') : []) {
      names.set(field['field-id'], listIn<unknown>(field, 'names').map(String));
      addFieldsOf(field);
    }
  }
  addFieldsOf({ fields: JSON.parse(json) });
  return names;
}
