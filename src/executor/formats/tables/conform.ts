/*
 * Shows a file's columns as the table's. Since the file was written, fields may have been renamed,
 * dropped, added or given a wider type, at any depth. This changes only the shape from which the
 * reader generates its code, so a table's rows cost no more to build than a plain file's.
 */
import { FileError } from '../../../base/support/errors.ts';
import type { FileView } from '../parquet/file-view.ts';
import { columnsOf, type Field, type Leaf } from '../parquet/metadata/schema.ts';
import { constantField } from '../parquet/rows/constants.ts';
import { keepingPlaces } from '../parquet/rows/projection.ts';
import type { Converter } from '../parquet/values/converter.ts';
import type { ValueOptions } from '../parquet/values/options.ts';
import { valueOf } from './literals.ts';
import { mayBeRounded, type ScalarType, type TableEntry } from './model.ts';
import type { TableField, TableSchema, TableType } from './model.ts';

interface Reading {
  readonly path: string;
  readonly partition: TableEntry['partition'];
  readonly options: ValueOptions;
}

type Members = ReadonlyMap<string, Field>;

export function conformingView(
  { columns, isReadById }: TableSchema,
  { path, partition, options }: Reading,
): FileView {
  const typesOfLeaves = new Map<Leaf, ScalarType>();

  function conformAll(stored: Members, fields: readonly TableField[]): Members {
    const find = finderIn(stored, isReadById, path);
    return new Map(
      fields.map((field): [string, Field] => {
        const { name, id, type, initial = null } = field;
        const isPartition = partition[id] !== undefined;
        const isKnown = (isPartition && !mayBeRounded(type)) || type.kind === 'null';
        const found = isKnown ? undefined : find(field);
        if (found) return [name, conform(found, type, name)];
        const literal = isPartition ? partition[id]! : initial;
        return [name, constantField(() => valueOf(literal, type, { path, name, options }))];
      }),
    );
  }

  function conform(stored: Field, type: TableType, name: string): Field {
    if (stored.kind === 'optional') return { ...stored, value: conform(stored.value, type, name) };
    if (type.kind === 'struct' && stored.kind === 'struct') {
      return keepingPlaces({ ...stored, fields: conformAll(stored.fields, type.fields) }, stored);
    }
    if (type.kind === 'list' && stored.kind === 'list') {
      return { ...stored, item: conform(stored.item, type.item, name) };
    }
    if (type.kind === 'map' && stored.kind === 'map') {
      const key = conform(stored.key, type.key, name);
      return { ...stored, key, value: conform(stored.value, type.value, name) };
    }
    if (type.kind === 'variant' && stored.kind === 'variant') return stored;
    if (type.kind === 'variant' && stored.kind === 'struct') return variantIn(stored);
    if (stored.kind === 'leaf' && isScalar(type) && canHold(stored, type)) {
      const leaf = annotated(stored, type);
      typesOfLeaves.set(leaf, type);
      return leaf;
    }
    throw new FileError(
      `${path} does not fit its table, in which ${name} is of the type ${type.kind}. ` +
        'Write its rows to the table again.',
    );
  }

  return {
    columnsOf: (footer) => conformAll(columnsOf(footer.schema), columns),
    adapt(leaf, converter) {
      const type = typesOfLeaves.get(leaf);
      const widen = type && widenerOf(leaf, type, options);
      return widen ? followedBy(converter, widen) : converter;
    },
  };
}

/** Spark matches names whatever their case, so files of one table may spell them differently. */
function finderIn(
  stored: Members,
  isReadById: boolean,
  path: string,
): (field: TableField) => Field | undefined {
  const byId = new Map([...stored.values()].map((field) => [field.fieldId, field]));
  byId.delete(undefined);
  if (isReadById && byId.size > 0) return ({ id }) => byId.get(id);
  const byLowerCase = new Map([...stored].map(([name, field]) => [name.toLowerCase(), field]));
  return ({ storedNames }) => {
    if (!storedNames) {
      throw new FileError(
        `${path} has no field ids, and its table has no mapping of names to them. ` +
          "Set the table's property schema.name-mapping.default.",
      );
    }
    const found = storedNames.map(
      (name) => stored.get(name) ?? byLowerCase.get(name.toLowerCase()),
    );
    return found.find(Boolean);
  };
}

function isScalar(type: TableType): type is ScalarType {
  return type.kind !== 'struct' && type.kind !== 'list' && type.kind !== 'map';
}

const STORED_AS: Record<ScalarType['kind'], RegExp> = {
  boolean: /BOOLEAN/,
  int: /INT(32|64)/,
  long: /INT(32|64)/,
  float: /FLOAT|DOUBLE/,
  double: /FLOAT|DOUBLE|INT32/,
  decimal: /INT(32|64)|BYTE/,
  date: /INT32/,
  time: /INT(32|64)/,
  timestamp: /INT/,
  string: /BYTE/,
  binary: /BYTE/,
  uuid: /BYTE/,
  variant: /^$/,
  null: /./,
};

function canHold({ element }: Leaf, { kind }: ScalarType): boolean {
  return STORED_AS[kind].test(element.type ?? 'none');
}

/** Some writers leave out annotations, and rely on the table's schema. */
function annotated(leaf: Leaf, type: ScalarType): Leaf {
  const { element } = leaf;
  const as = (logical_type: Leaf['element']['logical_type']): Leaf => ({
    ...leaf,
    element: { ...element, converted_type: undefined, logical_type },
  });
  const annotation = element.logical_type?.type ?? element.converted_type;
  if (type.kind === 'string') return as({ type: 'STRING' });
  if (type.kind === 'binary') return as(undefined);
  if (type.kind === 'date') return as({ type: 'DATE' });
  if (type.kind === 'uuid' && element.type_length === 16) return as({ type: 'UUID' });
  // A column of integers may have become one of decimals.
  if (type.kind === 'decimal' && annotation !== 'DECIMAL' && element.type!.startsWith('INT')) {
    return as({ type: 'DECIMAL', scale: 0, precision: 19 });
  }
  if (type.kind === 'timestamp' && !annotation && element.type === 'INT64') {
    return as({ type: 'TIMESTAMP', unit: type.unit, isAdjustedToUTC: true });
  }
  return leaf;
}

/** Spark 4.0 stores a variant as a plain struct of its two parts. */
function variantIn(stored: Field & { kind: 'struct' }): Field {
  const asMetadata = (field: Field): Field =>
    field.kind === 'optional'
      ? { ...field, value: asMetadata(field.value) }
      : ({ ...field, isVariantMetadata: true } as Leaf);
  const fields = new Map(
    [...stored.fields].map(([name, field]) => [
      name,
      name === 'metadata' ? asMetadata(field) : field,
    ]),
  );
  return { kind: 'variant', value: { ...stored, fields } };
}

/** A narrower type gives the same numbers and Dates as a wider one, but not the same BigInts or text. */
function widenerOf(
  { element }: Leaf,
  type: ScalarType,
  options: ValueOptions,
): ((value: never) => unknown) | undefined {
  if (type.kind === 'long' && options.bigint && element.type === 'INT32') return BigInt;
  if (type.kind === 'timestamp' && options.dates === 'string' && element.type === 'INT32') {
    return (day: string) => `${day}T00:00:00.000Z`;
  }
  if (type.kind !== 'decimal' || options.decimals !== 'string') return undefined;
  const { logical_type: logical, scale = 0 } = element;
  const storedScale = logical?.type === 'DECIMAL' ? logical.scale : scale;
  if (storedScale >= type.scale) return undefined;
  const zeros = (storedScale === 0 ? '.' : '') + '0'.repeat(type.scale - storedScale);
  return (text: string) => text + zeros;
}

function followedBy(converter: Converter, widen: (value: never) => unknown): Converter {
  return {
    kind: 'primitive',
    convert(stored, picks, out) {
      converter.convert(stored, picks, out);
      const { slots, count } = picks;
      for (let i = 0; i < count; i++) out[slots[i]!] = widen(out[slots[i]!] as never);
    },
  };
}
