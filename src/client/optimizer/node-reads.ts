// What each kind of node reads of its inputs' records, given what is read of its own.
import { Recipe } from '../../closures/recipe.ts';
import * as operators from '../../executor/operators/index.ts';
import type { FunctionStepName } from '../../protocol/plan/job.ts';
import { demandOnFolded, type Reads } from '../inference/array-methods.ts';
import {
  type Demand,
  demandAt,
  demandOnItems,
  items,
  NOTHING,
  pair,
  union,
  whole,
} from '../inference/demand.ts';
import { readsOf } from '../inference/function-reads.ts';
import type { Aggregation, LogicalNode } from '../logical/nodes.ts';

const KEY = whole('is part of a key');
const UNKNOWN = whole('goes to an operator that needs all of it');
const UNREADABLE: Reads = () => () => whole('is passed to a function that cannot be read');

const keyOf = (pairs: Demand): Demand => demandAt(pairs, '0');
const valueOf = (pairs: Demand): Demand => demandAt(pairs, '1');

/** The engine's own functions of one record, or of two. */
const ENGINE_FUNCTIONS = new Map<unknown, Reads>([
  [operators.identity, (result) => () => result],
  [operators.decided, (result) => () => result],
  [operators.keepFirst, (result) => (position) => (position === 0 ? result : NOTHING)],
  [operators.increment, () => (position) => (position === 0 ? UNKNOWN : NOTHING)],
  [operators.keyOf, (result) => () => pair(result, NOTHING)],
  [operators.valueOf, (result) => () => pair(NOTHING, result)],
  [operators.leftOf, (result) => () => pair(result, NOTHING)],
]);

/** Gives the demand on the input at each position. */
export function inputDemands(node: LogicalNode, demand: Demand): (input: number) => Demand {
  const reads = (fn: unknown): Reads => readsOfFunction(fn, node);
  const all = (one: Demand) => (): Demand => one;
  if ('fn' in node) return all(stepDemand(node.kind, reads(node.fn), demand));
  switch (node.kind) {
    case 'limit':
    case 'union':
    case 'coalesce':
    case 'pruneRanges':
      return all(demand);
    case 'exchange':
    case 'sort':
      return all(pair(KEY, valueOf(demand)));
    case 'aggregate':
      return all(pair(KEY, aggregatedDemand(node.aggregation, reads, valueOf(demand))));
    case 'join':
      return (side) => pair(KEY, demandAt(valueOf(demand), String(side)));
    case 'cartesian':
      return (side) => demandAt(demand, String(side));
    case 'operator':
      return operatorDemands(node.operator, reads, demand);
    case 'persist':
    case 'checkpoint':
      return all(whole('is persisted'));
    case 'write':
      return all(whole('is saved'));
    default:
      return all(UNKNOWN);
  }
}

function readsOfFunction(fn: unknown, node: LogicalNode): Reads {
  if (fn instanceof Recipe) {
    if (fn.make === operators.pairedWith) return (result) => () => keyOf(result);
    if (fn.make === operators.keyInRange) return () => () => pair(KEY, NOTHING);
    if (fn.make !== operators.keyedBy) return UNREADABLE;
    const key = readsOfFunction(fn.args[0], node);
    return (result) => () => union(valueOf(result), key(keyOf(result))(0));
  }
  const shipped = ENGINE_FUNCTIONS.has(fn) ? undefined : node.code?.captured().copyOf(fn);
  return shipped ? readsOf(shipped) : (ENGINE_FUNCTIONS.get(fn) ?? UNREADABLE);
}

function stepDemand(step: FunctionStepName, fn: Reads, demand: Demand): Demand {
  switch (step) {
    case 'map':
      return fn(demand)(0);
    case 'filter':
    case 'recheck':
      return union(fn(NOTHING)(0), demand);
    case 'flatMap':
      return fn(items(demand))(0);
    case 'mapValues':
      return pair(keyOf(demand), fn(valueOf(demand))(0));
    case 'flatMapValues':
      return pair(keyOf(demand), fn(items(valueOf(demand)))(0));
  }
}

function aggregatedDemand(
  aggregation: Aggregation,
  reads: (fn: unknown) => Reads,
  result: Demand,
): Demand {
  if (aggregation.kind === 'group') return demandOnItems(result);
  const add = reads(aggregation.add);
  const folded = demandOnFolded(add, result);
  const added = add(folded)(1);
  if (aggregation.kind === 'fold') return added;
  // A key's first value becomes its result, either as it is or through `create`.
  return union(
    added,
    aggregation.kind === 'combine' ? reads(aggregation.create)(folded)(0) : folded,
  );
}

function operatorDemands(
  { make, args }: Recipe,
  reads: (fn: unknown) => Reads,
  demand: Demand,
): (input: number) => Demand {
  switch (make) {
    case operators.count:
    case operators.drain:
      return () => NOTHING;
    case operators.sample:
    case operators.sampleCell:
    case operators.smallEnough:
      return () => demand;
    case operators.sampleByKey:
      return () => union(demand, pair(KEY, NOTHING));
    case operators.reservoirOfKeys:
      return () => pair(KEY, NOTHING);
    case operators.valuesOfKey:
      return () => pair(KEY, demand);
    case operators.numbered:
      return () => keyOf(demand);
    case operators.roundRobin:
      return () => valueOf(demand);
    case operators.glom:
    case operators.inGroups:
      return () => demandOnItems(demand);
    case operators.zip:
      return (side) => demandAt(demand, String(side));
    case operators.cogroup:
      return (side) => pair(KEY, demandOnItems(demandAt(valueOf(demand), String(side))));
    case operators.mapConcurrent:
      return () => reads(args[0])(demand)(0);
    case operators.callEach:
      if (args[1] === 'settled') return () => whole('may be kept as a reject');
      return () => stepDemand(args[1] === 'value' ? 'mapValues' : 'map', reads(args[0]), demand);
    case operators.aggregate: {
      const add = reads(args[1]);
      return () => add(demandOnFolded(add, demand))(1);
    }
    case operators.foreachPartition:
      return () => demandOnItems(reads(args[0])(NOTHING)(0));
    case operators.callOnPartitions: {
      const [fn, withIndex] = args;
      const argument = reads(fn)(demand);
      return (input) => demandOnItems(argument(input + Number(withIndex)));
    }
    default:
      return () => UNKNOWN;
  }
}
