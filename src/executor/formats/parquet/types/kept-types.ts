/*
 * How a column keeps its type on its way from Parquet to Parquet.
 *
 * Records are plain JavaScript, in which a DATE is like a TIMESTAMP and 2.0 is like 2. So the types
 * of the input's columns are read from its footers, and offered to the output's columns of the same
 * names. The program may have changed the values on the way. A column therefore takes the offer only
 * if each of its values is stored exactly, and reads back as it is. Otherwise it gets the type that
 * its values suggest. A wrong offer can thus change no value.
 */
import { entryOf, isList, isMap, isStructShape, type Scalar, type Shape } from '../../shapes.ts';
import type { StructShape } from '../../shapes.ts';
import type { RowGroupDraft } from '../writer/draft.ts';
import { leavesOf } from '../writer/levels.ts';
import { Misfit } from './conversions.ts';
import { UNWRITABLE } from './file-types.ts';
import { leafType, type ColumnType, type RowType } from './leaf-types.ts';

/** Where files disagree about a column of numbers, the one that is later in this list is offered. */
const BY_WIDTH =
  'unknown int8 uint8 int16 uint16 int32 uint32 integer float16 float32 number'.split(' ');

/** The columns of all these files. */
export function offeredTypes(files: readonly RowType[]): RowType {
  return files.reduce((a, b) => wider(a, b) as RowType, {});
}

function wider(a: ColumnType, b: ColumnType): ColumnType {
  if (isList(a) && isList(b)) return [wider(a[0], b[0])];
  if (isStructShape(a) && isStructShape(b)) {
    const names = [...Object.keys(a), ...Object.keys(b)];
    const either = (name: string): ColumnType =>
      wider(fieldOf(a, name) ?? 'unknown', fieldOf(b, name) ?? 'unknown');
    return Object.fromEntries(names.map((name) => [name, either(name)]));
  }
  const [rankOfA, rankOfB] = [a, b].map((type) => BY_WIDTH.indexOf(type as string));
  return b === 'unknown' || (rankOfB! >= 0 && rankOfA! > rankOfB!) ? a : b;
}

export function fieldOf(type: ColumnType | undefined, name: string): ColumnType | undefined {
  return type && isStructShape(type) && Object.hasOwn(type, name) ? type[name] : undefined;
}

/** The shape, with the offered types. `declined` holds the paths of leaves that must keep their own. */
export function withOffers(
  shape: StructShape,
  offers: RowType,
  declined: ReadonlySet<string>,
): RowType {
  function typed(own: Shape, offer: ColumnType | undefined, path: readonly string[]): ColumnType {
    if (own === 'null') return offer && isWritable(offer) ? offer : own;
    if (typeof own === 'string') {
      return isReadAs(own, offer) && !declined.has(String(path)) ? offer : own;
    }
    if (isList(own)) {
      const item = offer && isList(offer) ? offer[0] : undefined;
      return [typed(own[0], item, [...path, 'list', 'element'])];
    }
    if (isMap(own)) {
      const parts = offer && isMap(offer) ? entryOf(offer) : [];
      const [key, value] = ['key', 'value'].map((name, i) =>
        typed(entryOf(own)[i]!, parts[i], [...path, 'key_value', name]),
      );
      return new Map([[key!, value!]]);
    }
    // A row may have become part of another, as after a join or a grouping.
    const fields = Object.entries(own).map(([name, part]) => [
      name,
      typed(part, fieldOf(offer, name) ?? fieldOf(offers, name), [...path, name]),
    ]);
    return Object.fromEntries(fields) as RowType;
  }
  return typed(shape, offers, []) as RowType;
}

/** The paths of the leaves whose offered types cannot hold a draft's values exactly. */
export function declinedIn(draft: RowGroupDraft, offers: RowType): string[] {
  const declined: string[] = [];
  const offered = withOffers(draft.shape as StructShape, offers, new Set());
  for (const { path, type, values } of leavesOf(offered, draft)) {
    try {
      if (values) leafType(type).convert(values, true);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      declined.push(String(path));
    }
  }
  return declined;
}

function isReadAs(scalar: Scalar, offer: ColumnType | undefined): offer is string {
  return (
    typeof offer === 'string' && offer !== UNWRITABLE && leafType(offer).readAs.includes(scalar)
  );
}

export function isWritable(type: ColumnType): boolean {
  if (typeof type === 'string') return type !== UNWRITABLE;
  const parts = isMap(type) ? entryOf(type) : Object.values(type);
  return parts.length > 0 && parts.every(isWritable);
}
