// What a Delta table asks of its readers, and its columns.
import type { Address } from '../../../../base/store/storage.ts';
import { countIn, listIn, objectOf, textIn, unsupported, type Unchecked } from '../faults.ts';
import type { ScalarType, TableField, TableSchema, TableType } from '../model.ts';
import { decimalNamed, SCALARS_NAMED_ALIKE } from '../type-names.ts';

const MAX_READER_VERSION = 3;
const KNOWN_FEATURES = new Set([
  'columnMapping',
  'deletionVectors',
  'timestampNtz',
  'typeWidening',
  'typeWidening-preview',
  'v2Checkpoint',
  'vacuumProtocolCheck',
  'variantShredding',
  'variantShredding-preview',
  'variantType',
  'variantType-preview',
]);

const SCALARS = new Map<string, ScalarType>([
  ...SCALARS_NAMED_ALIKE,
  ['byte', { kind: 'int', bits: 8 }],
  ['short', { kind: 'int', bits: 16 }],
  ['integer', { kind: 'int' }],
  ['timestamp', { kind: 'timestamp', unit: 'MICROS' }],
  ['timestamp_ntz', { kind: 'timestamp', unit: 'MICROS', isLocal: true }],
  ['void', { kind: 'null' }],
]);

export function checkProtocol(protocol: Unchecked, table: Address): void {
  const version = countIn(protocol, 'minReaderVersion', 1);
  if (version > MAX_READER_VERSION)
    throw unsupported(table, `version ${version} of Delta's protocol`);
  const features = protocol.readerFeatures ? listIn<string>(protocol, 'readerFeatures') : [];
  const unknown = features.filter((name) => !KNOWN_FEATURES.has(name));
  if (unknown.length > 0) throw unsupported(table, `the feature ${unknown.join(' and ')}`);
}

/**
 * With column mapping, a field has a physical name and an id that never change. The log always
 * knows it by the first of its `storedNames`.
 */
export function schemaOf(metadata: Unchecked, table: Address): TableSchema {
  const provider = objectOf(metadata.format).provider ?? 'parquet';
  if (provider !== 'parquet') throw unsupported(table, `files of ${JSON.stringify(provider)}`);
  const mode = objectOf(metadata.configuration)['delta.columnMapping.mode'] ?? 'none';
  const mapping = typeof mode === 'string' ? mode.toLowerCase() : '';
  if (!['none', 'name', 'id'].includes(mapping)) {
    throw unsupported(table, `the column mapping ${JSON.stringify(mode)}`);
  }
  let fieldCount = 0;

  function fieldsOf(struct: Unchecked): TableField[] {
    return listIn(struct, 'fields').map((field) => {
      const name = textIn(field, 'name');
      const notes = objectOf(field.metadata);
      return {
        name,
        id: mapping === 'id' ? countIn(notes, 'delta.columnMapping.id') : fieldCount++,
        storedNames: [
          mapping === 'none' ? name : textIn(notes, 'delta.columnMapping.physicalName'),
        ],
        type: typeOf(field.type),
      };
    });
  }

  function typeOf(json: unknown): TableType {
    const type = objectOf(json);
    const name = typeof json === 'string' ? json : textIn(type, 'type');
    switch (name) {
      case 'struct':
        return { kind: 'struct', fields: fieldsOf(type) };
      case 'array':
        return { kind: 'list', item: typeOf(type.elementType) };
      case 'map':
        return { kind: 'map', key: typeOf(type.keyType), value: typeOf(type.valueType) };
      case 'udt':
        return typeOf(type.sqlType);
    }
    const scalar = /^(var)?char\(\d+\)$/.test(name) ? SCALARS.get('string') : SCALARS.get(name);
    return scalar ?? decimalNamed(name, table);
  }

  const columns = fieldsOf(objectOf(JSON.parse(textIn(metadata, 'schemaString'))));
  return { columns, isReadById: mapping === 'id' };
}
