// Works out, from statistics alone, which outcomes a condition may have in some rows. An outcome
// that cannot be ruled out counts as possible.
import type { ComparisonOperator, Primitive } from '../../pushdown.ts';
import type { Leaf } from '../metadata/schema.ts';
import type { Bounds, Summary } from './bounds.ts';
import { COMPARISONS, type Condition } from './condition.ts';

/** A set of outcomes is the sum of these bits. */
const [TRUE, FALSE, UNSURE] = [1, 2, 4];
const EITHER = TRUE | FALSE;

/**
 * UTF-8 and UTF-16 order two strings differently only if, where they first differ, both have a
 * unit from here on. So a constant with no such unit compares the same way with every string.
 */
const ORDERED_DIFFERENTLY = /[\ud800-\uffff]/;
const MIRRORED: Partial<Record<ComparisonOperator, ComparisonOperator>> = {
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

export type Summaries = (leaf: Leaf) => Summary;

/** Whether every row fails, every row passes, or the rows must be looked at. */
export function verdictOn(condition: Condition, summaries: Summaries): 'drop' | 'keep' | 'look' {
  const outcomes = outcomesOf(condition, summaries);
  if (outcomes === FALSE) return 'drop';
  return outcomes === TRUE ? 'keep' : 'look';
}

function outcomesOf(condition: Condition, summaries: Summaries): number {
  switch (condition.kind) {
    case 'known':
      return condition.holds ? TRUE : FALSE;
    case 'unsure':
      return UNSURE;
    case 'and':
    case 'or': {
      const goesOn = condition.kind === 'and' ? TRUE : FALSE;
      let outcomes: number = goesOn;
      for (const operand of condition.operands) {
        if (!(outcomes & goesOn)) break;
        outcomes = (outcomes ^ goesOn) | outcomesOf(operand, summaries);
        summaries = afterGuard(operand, goesOn, summaries);
      }
      return outcomes;
    }
    case 'not':
      return negated(outcomesOf(condition.operand, summaries));
    case 'branch': {
      const { leaf, definition, ifAbsent, ifPresent } = condition;
      const { mayHaveNulls, mayHaveValues } = summaries(leaf);
      // A leaf's null may lie in a struct that is present.
      const mayBePresent = mayHaveValues || definition < leaf.definition;
      return (
        (mayHaveNulls ? outcomesOf(ifAbsent, summaries) : 0) |
        (mayBePresent ? outcomesOf(ifPresent, summaries) : 0)
      );
    }
    case 'compare': {
      const { operator, left, right } = condition;
      if (left.kind === 'leaf' && right.kind === 'constant') {
        return compared(summaries(left).bounds, operator, right.value);
      }
      if (left.kind === 'constant' && right.kind === 'leaf') {
        return compared(summaries(right).bounds, MIRRORED[operator] ?? operator, left.value);
      }
      return EITHER;
    }
    case 'in': {
      const { bounds } = summaries(condition.leaf);
      const mayHave = (value: Primitive): boolean =>
        Number.isNaN(value) || (compared(bounds, '===', value) & TRUE) !== 0;
      return condition.values.some(mayHave) ? EITHER : FALSE;
    }
    case 'startsWith': {
      const { bounds } = summaries(condition.leaf);
      if (bounds?.kind !== 'string' || ORDERED_DIFFERENTLY.test(condition.prefix)) return EITHER;
      const prefix = asBytes(condition.prefix);
      const [min, max] = [bounds.min, bounds.max].map((bound) => bound.slice(0, prefix.length));
      return ordered(min!, max!, '===', prefix);
    }
    case 'truthy': {
      const { bounds } = summaries(condition.leaf);
      if (bounds?.kind === 'string') return compared(bounds, '!==', '');
      return compared(bounds, '!=', 0) | (bounds?.mayHaveNaN ? FALSE : 0);
    }
  }
}

/** No null gets past `name !== null &&`, so none can make the next operand throw. */
function afterGuard(guard: Condition, goesOn: number, summaries: Summaries): Summaries {
  if (guard.kind !== 'branch' || guard.definition < guard.leaf.definition) return summaries;
  if (guard.leaf.repetition > 0 || outcomesOf(guard.ifAbsent, summaries) & goesOn) return summaries;
  const withoutNulls = { ...summaries(guard.leaf), mayHaveNulls: false };
  return (leaf) => (leaf === guard.leaf ? withoutNulls : summaries(leaf));
}

function compared(bounds: Bounds | undefined, operator: ComparisonOperator, to: Primitive): number {
  if (!bounds) return EITHER;
  if (operator === '!==') return negated(compared(bounds, '===', to));
  if (operator === '!=') return negated(compared(bounds, '==', to));
  if (operator === '===' && typeof to !== bounds.kind) return FALSE;
  if (operator === '==' && (to === null || to === undefined)) return FALSE;
  if (bounds.kind === 'string') {
    if (typeof to !== 'string' || ORDERED_DIFFERENTLY.test(to)) return EITHER;
    return ordered(bounds.min, bounds.max, operator, asBytes(to));
  }
  // A string is parsed one way to meet a number and another way to meet a BigInt.
  if (typeof to === 'string' && bounds.kind === 'bigint') return EITHER;
  const number = typeof to === 'bigint' ? to : Number(to);
  return ordered(bounds.min, bounds.max, operator, number) | (bounds.mayHaveNaN ? FALSE : 0);
}

/** The operator is an equality or an ordering, but not a negation. */
function ordered<T>(least: T, greatest: T, operator: ComparisonOperator, other: T): number {
  const [min, max, to] = [least, greatest, other] as [number, number, number];
  if (operator === '===' || operator === '==') {
    if (!(min <= to && to <= max)) return FALSE;
    return min < max ? EITHER : TRUE;
  }
  const holds = COMPARISONS[operator];
  return (holds(min, to) ? TRUE : FALSE) | (holds(max, to) ? TRUE : FALSE);
}

function negated(outcomes: number): number {
  return (outcomes & UNSURE) | (outcomes & TRUE ? FALSE : 0) | (outcomes & FALSE ? TRUE : 0);
}

function asBytes(text: string): string {
  return Buffer.from(text).toString('latin1');
}
