/*
 * Parquet stores only the leaves of a nested record, with two levels for each entry. The definition
 * level counts how many of the leaf's ancestors, and the leaf itself, are there: not null, and not
 * an empty list. The repetition level is 0 where a row starts, and otherwise says which of the
 * lists around the leaf gets a new element.
 *
 * They are worked out from the root down. At each node, the entries that have reached the highest
 * definition level so far are its slots, in order. All others ended at some ancestor.
 */
import { entryOf, isList, isMap } from '../../shapes.ts';
import type { ColumnType, RowType } from '../types/leaf-types.ts';
import { VARIANT_PARTS } from '../types/schema-elements.ts';
import type { ColumnDraft, RepeatedDraft, RowGroupDraft } from './draft.ts';
import type { StructDraft, ValuesDraft } from './draft.ts';

export interface Levels {
  readonly definitions: Uint8Array;
  readonly maxDefinition: number;
  readonly repetitions: Uint8Array;
  readonly maxRepetition: number;
}

export interface Leaf {
  readonly path: string[];
  readonly type: string;
  readonly levels: Levels;
  /** It is missing if there are none. */
  readonly values: ValuesDraft | undefined;
}

/** The leaves of a row group, in the order of the schema that `elementsOf` makes of the type. */
export function leavesOf(type: RowType, { rowCount, values }: RowGroupDraft): Iterable<Leaf> {
  const zeros = new Uint8Array(rowCount);
  const levels = { definitions: zeros, maxDefinition: 0, repetitions: zeros, maxRepetition: 0 };
  return ofValues([], type, levels, values);
}

/** A leaf's name in a message, as in `record.tags[]`. */
export function placeOf(path: readonly string[]): string {
  return `record.${path.join('.')}`.replace(/\.(list\.element|key_value\.(key|value))/g, '[]');
}

function ofColumn(
  path: string[],
  type: ColumnType,
  outer: Levels,
  column?: ColumnDraft,
): Iterable<Leaf> {
  return ofValues(path, type, withNulls(outer, column), column?.values);
}

function* ofValues(
  path: string[],
  type: ColumnType,
  levels: Levels,
  values?: ValuesDraft,
): Generator<Leaf, void> {
  if (type === 'variant') {
    for (const name of VARIANT_PARTS) {
      const part = (values as StructDraft | undefined)?.fields.get(name);
      yield { path: [...path, name], type: 'variantPart', levels, values: part?.values };
    }
  } else if (typeof type === 'string') {
    yield { path, type, levels, values };
  } else if (isList(type) || isMap(type)) {
    const { lengths = new Int32Array(), parts = [] } = (values ?? {}) as Partial<RepeatedDraft>;
    const inner = withElements(levels, lengths);
    if (isList(type)) {
      yield* ofColumn([...path, 'list', 'element'], type[0], inner, parts[0]);
      return;
    }
    const [key, value] = entryOf(type);
    // A key is never null, and so adds no level.
    yield* ofValues([...path, 'key_value', 'key'], key, inner, parts[0]?.values);
    yield* ofColumn([...path, 'key_value', 'value'], value, inner, parts[1]);
  } else {
    const fields = (values as StructDraft | undefined)?.fields;
    for (const [name, part] of Object.entries(type)) {
      yield* ofColumn([...path, name], part, levels, fields?.get(name));
    }
  }
}

/** Raises the slots that are not null by one level. */
function withNulls(outer: Levels, column: ColumnDraft | undefined): Levels {
  const maxDefinition = outer.maxDefinition + 1;
  if (!column) return { ...outer, maxDefinition };
  const { nulls } = column;
  const definitions = outer.definitions.slice();
  if (outer.maxDefinition === 0) {
    // At the top, every entry is a slot.
    definitions.fill(1);
    for (const slot of nulls) definitions[slot] = 0;
  } else {
    for (let i = 0, slot = 0, passed = 0; i < definitions.length; i++) {
      if (definitions[i] !== maxDefinition - 1) continue;
      if (passed < nulls.length && nulls[passed] === slot) passed++;
      else definitions[i] = maxDefinition;
      slot++;
    }
  }
  return { ...outer, definitions, maxDefinition };
}

/** Replaces each slot that holds a list with an entry for each element. An empty list stays. */
function withElements(outer: Levels, lengths: Int32Array): Levels {
  const maxDefinition = outer.maxDefinition + 1;
  const maxRepetition = outer.maxRepetition + 1;
  let count = outer.definitions.length;
  for (const length of lengths) if (length > 1) count += length - 1;
  // These levels are right for every element but the first of its list.
  const definitions = new Uint8Array(count).fill(maxDefinition);
  const repetitions = new Uint8Array(count).fill(maxRepetition);
  for (let i = 0, slot = 0, at = 0; at < count; i++) {
    const definition = outer.definitions[i]!;
    const length = definition === outer.maxDefinition ? lengths[slot++]! : 0;
    if (length === 0) definitions[at] = definition;
    repetitions[at] = outer.repetitions[i]!;
    at += Math.max(1, length);
  }
  return { definitions, maxDefinition, repetitions, maxRepetition };
}
