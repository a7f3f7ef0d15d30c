// An Avro schema as a graph of types. A name is replaced by its type, so a record may contain itself.
import { isUpTo } from '../parquet/metadata/thrift.ts';

const PRIMITIVES = [
  'null',
  'boolean',
  'int',
  'long',
  'float',
  'double',
  'bytes',
  'string',
] as const;

/** What a logical type adds to the type that stores it. */
export interface Annotated {
  readonly logicalType?: unknown;
  readonly scale?: unknown;
}

export type ScalarType = Annotated &
  (
    | { readonly kind: (typeof PRIMITIVES)[number] }
    | { readonly kind: 'fixed'; readonly size: number }
    | { readonly kind: 'enum'; readonly symbols: readonly string[] }
  );

export interface RecordType {
  readonly kind: 'record';
  readonly fields: Map<string, AvroType>;
}

export type AvroType =
  | ScalarType
  | RecordType
  | { readonly kind: 'array' | 'map'; readonly item: AvroType }
  | { readonly kind: 'union'; readonly branches: readonly AvroType[] };

export function parseSchema(text: string): AvroType {
  const named = new Map<string, AvroType>();

  function byName(name: string, namespace: string): AvroType {
    const primitive = PRIMITIVES.find((kind) => kind === name);
    if (primitive) return { kind: primitive };
    return (
      named.get(`${namespace}.${name}`) ??
      named.get(name) ??
      invalid(`the unknown type ${name.slice(0, 80)}`)
    );
  }

  function parse(json: unknown, namespace: string): AvroType {
    if (typeof json === 'string') return byName(json, namespace);
    if (Array.isArray(json)) {
      return { kind: 'union', branches: json.map((branch) => parse(branch, namespace)) };
    }
    const definition = Object(json) as Record<string, unknown>;
    const { type, logicalType, scale, size, symbols, fields } = definition;

    /** Gives the namespace of the types inside. */
    function define(defined: AvroType): string {
      const { name, namespace: stated = namespace } = definition;
      if (typeof name !== 'string') invalid(`a ${defined.kind} with no name`);
      const isQualified = name.includes('.') || typeof stated !== 'string' || stated === '';
      const fullName = isQualified ? name : `${stated}.${name}`;
      named.set(fullName, defined);
      return fullName.slice(0, Math.max(0, fullName.lastIndexOf('.')));
    }

    switch (type) {
      case 'array':
        return { kind: type, item: parse(definition.items, namespace) };
      case 'map':
        return { kind: type, item: parse(definition.values, namespace) };
      case 'fixed': {
        if (!isUpTo(Infinity, size)) invalid('a fixed type with no size');
        const fixed: AvroType = { kind: type, size, logicalType, scale };
        define(fixed);
        return fixed;
      }
      case 'enum': {
        if (!Array.isArray(symbols)) invalid('an enum with no symbols');
        const choice: AvroType = { kind: type, symbols: symbols.map(String) };
        define(choice);
        return choice;
      }
      case 'record':
      case 'error': {
        if (!Array.isArray(fields)) invalid('a record with no list of fields');
        const record: RecordType = { kind: 'record', fields: new Map() };
        const inner = define(record);
        for (const field of fields as { name?: unknown; type?: unknown }[]) {
          const { name } = field;
          if (typeof name !== 'string' || record.fields.has(name)) {
            invalid('a field with no name of its own');
          }
          record.fields.set(name, parse(field.type, inner));
        }
        return record;
      }
      case undefined:
        return invalid('a part with no type');
      default: {
        const primitive = PRIMITIVES.find((kind) => kind === type);
        return primitive ? { kind: primitive, logicalType, scale } : parse(type, namespace);
      }
    }
  }

  return parse(JSON.parse(text), '');
}

function invalid(fault: string): never {
  throw new Error(`its schema has ${fault}`);
}
