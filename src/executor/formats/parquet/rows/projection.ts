import type { Projection } from '../../pushdown.ts';
import { leavesOf, type Field, type Leaf, type Levels } from '../metadata/schema.ts';

const UNREAD: Field = { kind: 'constant', value: undefined };

/** A field without the parts that a projection leaves out. */
export function project(field: Field, projection: Projection): Field {
  if (projection === 'all') return field;
  switch (field.kind) {
    case 'optional':
      return { ...field, value: project(field.value, projection) };
    case 'list': {
      // A field such as `0` is an item that was read by its index.
      if ([...projection.fields.keys()].some((name) => /^\d+$/.test(name))) return field;
      const item = projection.items ? project(field.item, projection.items) : UNREAD;
      return { ...field, item: keepingPlaces(item, field) };
    }
    case 'struct': {
      const fields = new Map<string, Field>();
      for (const [name, part] of field.fields) {
        const wanted = projection.fields.get(name);
        if (wanted) fields.set(name, project(part, wanted));
      }
      return keepingPlaces({ ...field, fields }, field);
    }
    default:
      return field;
  }
}

/** Of some leaves whose levels would all serve, the one that is likely to be the smallest. */
export function cheapest(leaves: readonly Leaf[]): Leaf | undefined {
  const costOf = ({ repetition, element: { type } }: Leaf): number =>
    3 * repetition + (type === 'BOOLEAN' ? 0 : type === 'BYTE_ARRAY' ? 2 : 1);
  return leaves.toSorted((a, b) => costOf(a) - costOf(b))[0];
}

/** Only a leaf's levels tell what is null and how long a list is, so one leaf must stay for them. */
export function keepingPlaces(value: Field, whole: Field & Levels): Field {
  if (whole.definition === 0 || leavesOf(value).length > 0) return value;
  const leaf = cheapest(leavesOf(whole));
  return leaf ? { kind: 'marked', leaf, repetition: whole.repetition, value } : value;
}
