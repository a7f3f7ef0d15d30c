/*
 * A file's schema, as the JavaScript values that its rows are made of.
 *
 * Parquet stores only the leaves of a schema. Each entry of a leaf has two levels. Its definition
 * level counts how many of the optional or repeated fields on its path are present, so it tells
 * which of them is null or empty. Its repetition level tells which list on the path the entry
 * continues, and is 0 at the start of a row.
 */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import type { Constant } from '../rows/constants.ts';
import type { Dialect } from './dialect.ts';

export interface FileSchema extends SchemaTree {
  readonly dialect: Dialect;
}

export interface Levels {
  readonly definition: number;
  readonly repetition: number;
}

interface Numbered {
  /**
   * The `field_id` by which Iceberg and Delta know a field, whatever its name is. A member of a
   * struct, the item of a list, and the key and the value of a map have one if the file gives it.
   */
  readonly fieldId?: number | undefined;
}

/** Its levels are the highest that its entries can have. */
export interface Leaf extends Levels, Numbered {
  readonly kind: 'leaf';
  /** Its place among a row group's chunks. */
  readonly index: number;
  readonly name: string;
  readonly element: SchemaElement;
  readonly dialect: Dialect;
  /** Whether it holds the names of the keys in a variant's objects. */
  readonly isVariantMetadata: boolean;
}

export interface StructField extends Levels, Numbered {
  readonly kind: 'struct';
  readonly fields: ReadonlyMap<string, Field>;
}

/** A value that is absent where the definition level is below this one. */
export interface OptionalField extends Numbered {
  readonly kind: 'optional';
  readonly definition: number;
  readonly value: Field;
  readonly absent: null | undefined;
}

/** Its levels are those of an item. */
export interface ListField extends Levels, Numbered {
  readonly kind: 'list';
  readonly item: Field;
}

export interface MapField extends Levels, Numbered {
  readonly kind: 'map';
  readonly key: Field;
  readonly value: Field;
}

/** A value that takes no entry: the name of a folder gives it, or nothing reads it. */
export interface ConstantField extends Numbered {
  readonly kind: 'constant';
  readonly value: Constant;
}

/** A value with no leaf of its own left, for which the levels of `leaf` mark the places. */
export interface MarkedField extends Numbered {
  readonly kind: 'marked';
  readonly leaf: Leaf;
  readonly repetition: number;
  readonly value: Field;
}

/** Its `value` is the group of columns that a variant is stored in. */
export interface VariantField extends Numbered {
  readonly kind: 'variant';
  readonly value: Field;
}

export type Field =
  | Leaf
  | StructField
  | OptionalField
  | ListField
  | MapField
  | ConstantField
  | MarkedField
  | VariantField;

export const isA = (type: string, { converted_type, logical_type }: SchemaElement): boolean =>
  converted_type === type || logical_type?.type === type;

/** The top-level fields of a schema, by name. */
export function columnsOf(root: FileSchema): ReadonlyMap<string, Field> {
  const { dialect } = root;
  const indexes = new Map(storedLeaves(root).map((leaf, index) => [leaf, index]));
  const variantMetadata = new Set<SchemaTree>();

  function fieldOf(node: SchemaTree, place: Levels): Field {
    const { repetition_type: repetition, field_id: fieldId } = node.element;
    if (repetition === 'REQUIRED') return valueOf(node, place);
    if (repetition === 'REPEATED') {
      return { ...itemPlace(place), kind: 'list', fieldId, item: valueOf(node, itemPlace(place)) };
    }
    const definition = place.definition + 1;
    const value = valueOf(node, { ...place, definition });
    return { kind: 'optional', fieldId, definition, absent: null, value };
  }

  function valueOf(node: SchemaTree, place: Levels): Field {
    const { element, children, path } = node;
    const fieldId = element.field_id;
    const [first] = children;
    if (!first) {
      const index = indexes.get(node) ?? -1;
      // A spread would give each leaf a hidden class of its own, and slow the code that reads them.
      const { definition, repetition } = place;
      const isVariantMetadata = variantMetadata.has(node);
      const name = path.join('.');
      return {
        kind: 'leaf',
        fieldId,
        index,
        name,
        element,
        definition,
        repetition,
        dialect,
        isVariantMetadata,
      };
    }
    if (isA('VARIANT', element) || (dialect.hasUnmarkedVariants && looksLikeVariant(node))) {
      const metadata = children.find((child) => child.element.name === 'metadata');
      if (metadata) variantMetadata.add(metadata);
      return { kind: 'variant', fieldId, value: structOf(node, place) };
    }
    const isContainer = children.length === 1 && first.element.repetition_type === 'REPEATED';
    if (!isContainer) return structOf(node, place);
    const inner = itemPlace(place);
    if (isA('MAP', element) || element.converted_type === 'MAP_KEY_VALUE') {
      const [key = NULL, value = NULL] = first.children.map((part) => fieldOf(part, inner));
      return { ...inner, kind: 'map', fieldId, key, value };
    }
    if (!isA('LIST', element)) return structOf(node, place);
    // In old files the repeated field is the item itself, instead of a wrapper around it.
    const isWrapper =
      first.children.length === 1 &&
      first.children[0]!.element.repetition_type !== 'REPEATED' &&
      !['array', `${element.name}_tuple`].includes(first.element.name);
    const item = isWrapper ? fieldOf(first.children[0]!, inner) : valueOf(first, inner);
    return { ...inner, kind: 'list', fieldId, item };
  }

  function structOf({ element, children }: SchemaTree, place: Levels): StructField {
    const names = distinct(children.map((child) => child.element.name));
    const fields = new Map(children.map((child, i) => [names[i]!, fieldOf(child, place)]));
    return { ...place, kind: 'struct', fieldId: element.field_id, fields };
  }

  return structOf(root, { definition: 0, repetition: 0 }).fields;
}

/** The leaves below a field. Those that only mark places are not among the ones with values. */
export function leavesOf(field: Field, which: 'all' | 'with values' = 'all'): Leaf[] {
  const below = (part: Field): Leaf[] => leavesOf(part, which);
  switch (field.kind) {
    case 'leaf':
      return [field];
    case 'marked':
      return which === 'all' ? [field.leaf] : [];
    case 'constant':
      return [];
    case 'struct':
      return [...field.fields.values()].flatMap(below);
    case 'list':
      return below(field.item);
    case 'map':
      return [field.key, field.value].flatMap(below);
    default:
      return below(field.value);
  }
}

const NULL: Field = { kind: 'constant', value: null };

function itemPlace(place: Levels): Levels {
  return { definition: place.definition + 1, repetition: place.repetition + 1 };
}

function looksLikeVariant({ children }: SchemaTree): boolean {
  const isBytes = (name: string): boolean =>
    children.some(
      ({ element }) =>
        element.name === name && element.type === 'BYTE_ARRAY' && !element.converted_type,
    );
  return isBytes('metadata') && isBytes('value');
}

/** Arrow lets columns share a name. The later ones get a number, as in DuckDB, so none is lost. */
function distinct(names: readonly string[]): string[] {
  const taken = new Set(names);
  const lastNumbers = new Map<string, number>();
  return names.map((name) => {
    let number = lastNumbers.get(name);
    if (number === undefined) return (lastNumbers.set(name, 0), name);
    while (taken.has(`${name}_${++number}`));
    lastNumbers.set(name, number);
    return `${name}_${number}`;
  });
}

function storedLeaves(node: SchemaTree): SchemaTree[] {
  if (node.children.length > 0) return node.children.flatMap(storedLeaves);
  return node.element.type ? [node] : [];
}
