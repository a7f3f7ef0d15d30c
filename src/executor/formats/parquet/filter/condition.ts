/*
 * Binds a predicate to one file's schema.
 *
 * All of JavaScript's special cases are settled here, so that what is left can be tested on a
 * slice's columns and on statistics alike. A field that may be null becomes a branch on its
 * definition level, with the comparison worked out for null on one side. Folder fields and missing
 * columns are constants. Whatever might throw, or is not understood, becomes `unsure`: a row whose
 * evaluation reaches that is kept, whatever the rest of the predicate says.
 */
import type { ComparisonOperator, FieldOperand, Predicate, Primitive } from '../../pushdown.ts';
import { leavesOf, type Field, type Leaf } from '../metadata/schema.ts';
import type { Constant } from '../rows/constants.ts';
import type { ValueKind } from '../values/converter.ts';

/** A leaf stands for its value, which is not null. A Date stands for its time. */
export type Term = Leaf | { readonly kind: 'constant'; readonly value: Primitive };

export type Condition =
  | { readonly kind: 'known'; readonly holds: boolean }
  | { readonly kind: 'unsure' }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Condition[] }
  | { readonly kind: 'not'; readonly operand: Condition }
  | {
      readonly kind: 'branch';
      readonly leaf: Leaf;
      readonly definition: number;
      readonly ifAbsent: Condition;
      readonly ifPresent: Condition;
    }
  | {
      readonly kind: 'compare';
      readonly operator: ComparisonOperator;
      readonly left: Term;
      readonly right: Term;
    }
  | { readonly kind: 'in'; readonly leaf: Leaf; readonly values: readonly Primitive[] }
  | { readonly kind: 'startsWith'; readonly leaf: Leaf; readonly prefix: string }
  | { readonly kind: 'truthy'; readonly leaf: Leaf };

/** What a field turns out to be. An object is any but a Date. */
type Value = Term | { readonly kind: 'date'; readonly time: Term } | { readonly kind: 'object' };

export interface Schema {
  readonly row: Field;
  readonly kindOf: (leaf: Leaf) => ValueKind;
  /** Chooses the leaf whose levels will tell whether a field above all of them is null. */
  readonly choose: (leaves: readonly Leaf[]) => Leaf | undefined;
}

const UNSURE: Condition = { kind: 'unsure' };
const known = (holds: boolean): Condition => ({ kind: 'known', holds });
const constant = (value: Primitive): Term => ({ kind: 'constant', value });

/** The operands may be any primitives. They are typed as numbers only so that `<` compiles. */
export const COMPARISONS: Record<ComparisonOperator, (a: number, b: number) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
  '==': (a, b) => a == b,
  '!=': (a, b) => a != b,
};

export function bind(predicate: Predicate, schema: Schema): Condition {
  switch (predicate.kind) {
    case 'and':
    case 'or':
      return { ...predicate, operands: predicate.operands.map((part) => bind(part, schema)) };
    case 'not':
      return { kind: 'not', operand: bind(predicate.operand, schema) };
    case 'compare': {
      const { operator, right } = predicate;
      return withField(predicate.left, schema, (left) => {
        const compareTo = (other: Value): Condition => compare(operator, left, other);
        if (right.kind === 'field') return withField(right, schema, compareTo);
        return compareTo(valueOf(right.value));
      });
    }
    case 'in':
      return withField(predicate.field, schema, (value) => {
        if (value.kind === 'leaf') return { kind: 'in', leaf: value, values: predicate.values };
        return known(value.kind === 'constant' && predicate.values.includes(value.value));
      });
    case 'startsWith':
      return withField(predicate.field, schema, (value) => {
        const { prefix } = predicate;
        if (value.kind === 'leaf' && schema.kindOf(value) === 'string') {
          return { kind: 'startsWith', leaf: value, prefix };
        }
        const text = value.kind === 'constant' && value.value;
        return typeof text === 'string' ? known(text.startsWith(prefix)) : UNSURE;
      });
    case 'truthy':
      return withField(predicate.field, schema, (value) => {
        if (value.kind === 'leaf') return { kind: 'truthy', leaf: value };
        return known(value.kind !== 'constant' || Boolean(value.value));
      });
  }
}

export function partsOf(condition: Condition): readonly Condition[] {
  if (condition.kind === 'branch') return [condition.ifAbsent, condition.ifPresent];
  if (condition.kind === 'not') return [condition.operand];
  return 'operands' in condition ? condition.operands : [];
}

/** Each use that a condition makes of a leaf. A branch needs only its levels. */
export function usesOf(condition: Condition): { leaf: Leaf; needsValues: boolean }[] {
  const inParts = partsOf(condition).flatMap(usesOf);
  switch (condition.kind) {
    case 'branch':
      return [{ leaf: condition.leaf, needsValues: false }, ...inParts];
    case 'compare':
      return [condition.left, condition.right].flatMap((term) =>
        term.kind === 'leaf' ? [{ leaf: term, needsValues: true }] : [],
      );
    default:
      return 'leaf' in condition ? [{ leaf: condition.leaf, needsValues: true }] : inParts;
  }
}

/** Follows a path, and gives `use` each thing that may be found at its end. */
function withField(
  { path, asTime }: FieldOperand,
  schema: Schema,
  use: (value: Value) => Condition,
): Condition {
  function found(value: Value, depth: number): Condition {
    if (depth < path.length) return UNSURE;
    if (!asTime) return use(value);
    return value.kind === 'date' ? use(value.time) : UNSURE;
  }

  function follow(field: Field, depth: number): Condition {
    switch (field.kind) {
      case 'optional': {
        const ifPresent = follow(field.value, depth);
        const leaf = usesOf(ifPresent).find((used) => leavesOf(field).includes(used.leaf))?.leaf;
        const marker = leaf ?? schema.choose(leavesOf(field));
        if (!marker) return UNSURE;
        const ifAbsent = found(constant(null), depth);
        return { kind: 'branch', leaf: marker, definition: field.definition, ifAbsent, ifPresent };
      }
      case 'struct': {
        const name = path[depth];
        if (name === undefined) return found({ kind: 'object' }, depth);
        const part = field.fields.get(name);
        if (part) return follow(part, depth + 1);
        return name in Object.prototype ? UNSURE : found(constant(undefined), depth + 1);
      }
      case 'leaf': {
        const kind = schema.kindOf(field);
        if (kind === 'opaque') return UNSURE;
        if (kind === 'object') return found({ kind }, depth);
        return found(kind === 'date' ? { kind, time: field } : field, depth);
      }
      case 'constant':
        return found(valueOf(field.value), depth);
      case 'list':
      case 'map':
        return found({ kind: 'object' }, depth);
      default:
        return UNSURE;
    }
  }

  return follow(schema.row, 0);
}

function compare(operator: ComparisonOperator, left: Value, right: Value): Condition {
  const isOrdering = operator.startsWith('<') || operator.startsWith('>');
  const [a, b] = [left, right].map((side) =>
    isOrdering && side.kind === 'date' ? side.time : side,
  ) as [Value, Value];
  if (a.kind === 'constant' && b.kind === 'constant') {
    return known(COMPARISONS[operator](a.value as number, b.value as number));
  }
  if (isTerm(a) && isTerm(b)) return { kind: 'compare', operator, left: a, right: b };

  // An object equals no primitive strictly, and is loosely equal to neither null nor undefined.
  // Any other comparison would turn it into text, or depend on its identity.
  const other = [a, b].find(isTerm);
  if (isOrdering || !other) return UNSURE;
  const isStrict = operator === '===' || operator === '!==';
  const isNullish = other.kind === 'constant' && (other.value ?? null) === null;
  return isStrict || isNullish ? known(operator.startsWith('!')) : UNSURE;
}

function valueOf(value: Constant): Value {
  if (typeof value !== 'object' || value === null) return constant(value);
  return ArrayBuffer.isView(value) ? { kind: 'object' } : { kind: 'date', time: constant(+value) };
}

function isTerm(value: Value): value is Term {
  return value.kind === 'leaf' || value.kind === 'constant';
}
