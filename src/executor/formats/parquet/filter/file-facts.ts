// Judges a predicate by what is known of a file before it is opened: a table's statistics, or the
// values in its folders' names. The rules are those for row groups, on a schema made of the facts.
import type { Predicate } from '../../pushdown.ts';
import type { Field, Leaf } from '../metadata/schema.ts';
import { constantField, type Constant } from '../rows/constants.ts';
import type { ValueKind } from '../values/converter.ts';
import { NOTHING_KNOWN, type Summary } from './bounds.ts';
import { bind } from './condition.ts';
import { verdictOn } from './outcomes.ts';

/** A top-level column has one value in all rows, or it has values of some kind and nulls. */
export type ColumnFacts = { readonly value: Constant } | VaryingColumn;

interface VaryingColumn {
  readonly kind: ValueKind;
  readonly summary?: Summary;
}

/** Whether any row might pass or throw. `factsOf` gives nothing for a column that rows lack. */
export function mayPass(
  predicate: Predicate,
  factsOf: (column: string) => ColumnFacts | undefined,
): boolean {
  const fields = new Map<string, Field>();
  const ofLeaves = new Map<Leaf, VaryingColumn>();
  for (const name of new Set(columnsIn(predicate))) {
    const facts = factsOf(name);
    if (!facts) continue;
    if ('value' in facts) {
      fields.set(
        name,
        constantField(() => facts.value),
      );
      continue;
    }
    // Nothing is read from this leaf, so it needs only its levels.
    const leaf = { kind: 'leaf', definition: 1, repetition: 0 } as Leaf;
    ofLeaves.set(leaf, facts);
    fields.set(name, { kind: 'optional', definition: 1, absent: null, value: leaf });
  }
  const condition = bind(predicate, {
    row: { kind: 'struct', fields, definition: 0, repetition: 0 },
    kindOf: (leaf) => ofLeaves.get(leaf)!.kind,
    choose: ([leaf]) => leaf,
  });
  return verdictOn(condition, (leaf) => ofLeaves.get(leaf)!.summary ?? NOTHING_KNOWN) !== 'drop';
}

function columnsIn(predicate: Predicate): string[] {
  if ('operands' in predicate) return predicate.operands.flatMap(columnsIn);
  if (predicate.kind === 'not') return columnsIn(predicate.operand);
  const sides =
    predicate.kind === 'compare' ? [predicate.left, predicate.right] : [predicate.field];
  return sides.flatMap((side) => (side.kind === 'field' ? side.path.slice(0, 1) : []));
}
