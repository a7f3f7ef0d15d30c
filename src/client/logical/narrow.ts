// Builds nodes whose every partition comes from one partition of each input, with no shuffle.
import { recipe, type Recipe } from '../../closures/recipe.ts';
import { callEach, type CallKind } from '../../executor/operators/calls/call-each.ts';
import type { Operator } from '../../executor/operators/flow.ts';
import { callOnPartitions } from '../../executor/operators/partition-wise.ts';
import { identity, mapConcurrent } from '../../executor/operators/record-wise.ts';
import type { CallPolicy } from '../../protocol/plan/calls.ts';
import type { FunctionStepName } from '../../protocol/plan/job.ts';
import type {
  LimitNode,
  LogicalNode,
  OperatorNode,
  PartitionerEffect,
  Splits,
  StepNode,
} from './nodes.ts';

/** By default, a step that cannot change keys keeps the partitioner, and any other drops it. */
export function step(
  kind: FunctionStepName,
  input: LogicalNode,
  fn: unknown,
  partitioner: PartitionerEffect = kind === 'map' || kind === 'flatMap' ? 'drop' : 'keep',
): StepNode {
  return { kind, inputs: [input], fn, partitioner };
}

export function limit(input: LogicalNode, count: number): LimitNode {
  return { kind: 'limit', inputs: [input], count };
}

/** Runs an operator on the inputs' partitions of the same number. */
export function operate(
  inputs: readonly LogicalNode[],
  operator: Recipe<Operator>,
  { keepsPartitioner = false, splits }: { keepsPartitioner?: boolean; splits?: Splits } = {},
): OperatorNode {
  return { kind: 'operator', inputs, operator, keepsPartitioner, splits };
}

/** A source with a partition for each of `values`, which the operator is given as its split. */
export function listedSource(operator: Recipe<Operator>, values: readonly unknown[]): OperatorNode {
  return operate([], operator, { splits: { kind: 'listed', values } });
}

/** A `map` that keeps up to `concurrency` calls of an async function under way. */
export function mapping<T>(
  input: LogicalNode,
  fn: (record: T) => unknown,
  concurrency: number,
): LogicalNode {
  return concurrency === 1
    ? step('map', input, fn)
    : operate([input], recipe(mapConcurrent<T>, fn, concurrency));
}

/** Calls `fn` as the policy says, and gives one record for each call. */
export function calling(
  input: LogicalNode,
  fn: (record: never) => unknown,
  kind: CallKind,
  calls: CallPolicy,
): OperatorNode {
  const operator = recipe(callEach, fn as (record: unknown) => unknown, kind);
  return { ...operate([input], operator, { keepsPartitioner: kind === 'value' }), calls };
}

/** Calls `fn` on the inputs' partitions, and gives the records of the iterable that it returns. */
export function onPartitions(
  inputs: readonly LogicalNode[],
  fn: (...args: never[]) => unknown,
  { keepsPartitioner, withIndex = false }: { keepsPartitioner: boolean; withIndex?: boolean },
): LogicalNode {
  const iterables = operate(inputs, recipe(callOnPartitions, fn, withIndex), { keepsPartitioner });
  return step('flatMap', iterables, identity, 'keep');
}
