import { inlineBytes, type Payload } from '../../base/store/payload.ts';
import { decodeFrame, labelOf, splitFrames } from '../../data/records/frame.ts';
import { readFrames } from '../../data/records/stored-frames.ts';
import type { Pipeline, PipelineNode } from '../../protocol/plan/pipeline.ts';
import type { PartitionCache } from '../cache/partition-cache.ts';
import { throwIfCancelled } from '../operators/cancellation.ts';
import {
  type Flow,
  type Input,
  isAsync,
  type Operator,
  type OperatorContext,
  type Suspension,
} from '../operators/flow.ts';
import { IteratorScope } from '../operators/iterator-scope.ts';
import { unpacked } from '../shuffle/packing.ts';
import { currentTask } from '../task-api/current-task.ts';
import { fuse, type LoadedStep, type Sink } from './fused-loop.ts';
import type { TaskCode } from './task-code.ts';

export interface PipelineTools {
  readonly code: TaskCode;
  readonly cache: PartitionCache;
  readonly context: Omit<OperatorContext, 'partition' | 'split' | 'scope'>;
}

/** A node whose functions have been made. Each reader of it gets a run of its own. */
export interface OpenNode {
  readonly mayWait: boolean;
  /** The node's records, for a reader whose scope will close whatever it leaves unread. */
  inputFor(reader: IteratorScope): Input;
}

/** Makes all of a pipeline's functions now, and computes nothing until its records are read. */
export async function openPipeline(pipeline: Pipeline, tools: PipelineTools): Promise<OpenNode> {
  const opened: OpenNode[] = [];
  for (const node of pipeline) {
    if (node.kind === 'operator') {
      await (tools.code.value(node.operator) as Operator).prepare?.(node.split);
    }
    const parents = node.inputs.map((position) => opened[position]!);
    opened.push(open(node, parents, tools));
  }
  return opened.at(-1)!;
}

/** A node with several readers is computed anew for each, as in Spark, unless it is persisted. */
function open(node: PipelineNode, parents: readonly OpenNode[], tools: PipelineTools): OpenNode {
  const { code, cache, context } = tools;
  const mayWait = parents.some((parent) => parent.mayWait);
  switch (node.kind) {
    case 'records':
      return nodeOf(() => decoded(framesOf(node.payload, context), code));
    case 'shuffleRead':
      return nodeOf(() => decoded(unpacked(readFrames(context.store, node.blocks)), code));
    case 'cacheRead':
      return nodeOf(() => cache.read(node.copy, node.policy));
    case 'cacheWrite':
      return nodeOf((scope) => {
        const input = parents[0]!.inputFor(scope);
        return cache.compute(node, node.isRebuild ? uncounted(input) : input);
      }, mayWait);
    case 'concat':
      // A lone input is handed on as it is, so that its loop can still feed the reader directly.
      if (parents.length === 1) return parents[0]!;
      return nodeOf(function* (scope) {
        for (const parent of parents) yield* parent.inputFor(scope).batches();
      }, mayWait);
    case 'operator': {
      const { partition, split, calls } = node;
      const operator = code.value(node.operator) as Operator;
      const run = (scope: IteratorScope): Flow => {
        const inputs = parents.map((parent) => parent.inputFor(scope));
        return operator(inputs, { ...context, partition, split, calls, scope });
      };
      return nodeOf(run, mayWait || operator.mayWait === true);
    }
    case 'steps': {
      const steps = node.steps.map((step): LoadedStep =>
        step.op === 'limit' ? step : { op: step.op, fn: code.value(step.fn) },
      );
      const hasAsyncStep = steps.some((step) => 'fn' in step && isAsync(step.fn));
      return nodeOf(
        (scope) => parents[0]!.inputFor(scope).batches(),
        mayWait || hasAsyncStep,
        steps,
      );
    }
  }
}

type Source = (scope: IteratorScope) => Flow;

function nodeOf(source: Source, mayWait = false, steps: readonly LoadedStep[] = []): OpenNode {
  function inputFor(reader: IteratorScope): Input {
    const fused = (all: readonly LoadedStep[], sink?: Sink): Flow =>
      inScope(reader, (scope) => fuse(source(scope), all, scope, sink));
    return {
      mayWait,
      batches: () => (steps.length === 0 ? inScope(reader, source) : fused(steps)),
      filterMap: (fn) => fused([...steps, { op: 'select', fn }]),
      into: (sink) => fused(steps, sink) as Iterable<Suspension, void>,
    };
  }
  return { mayWait, inputFor };
}

/** Runs a node in a scope of its own, and closes that when the node has given its last record. */
function* inScope(reader: IteratorScope, source: Source): Flow {
  const scope = new IteratorScope(reader);
  // The flow itself may hold a file, as a warm copy on disk does.
  const flow = scope.addInternal(source(scope)[Symbol.iterator]());
  for (let next; !(next = flow.next()).done;) {
    yield next.value;
    throwIfCancelled();
  }
  yield* scope.close();
}

/** Drops what the input adds to accumulators. Nothing else runs until it has been read to its end. */
function uncounted(input: Input): Input {
  return {
    ...input,
    *into(sink) {
      const task = currentTask()!;
      const counted = task.accumulated;
      task.accumulated = new Map();
      yield* input.into(sink);
      task.accumulated = counted;
    },
  };
}

function framesOf(payload: Payload, { store }: PipelineTools['context']): Iterable<Buffer> {
  return 'base64' in payload ? splitFrames([inlineBytes(payload)]) : readFrames(store, [payload]);
}

function* decoded(frames: Iterable<Buffer>, { classes }: TaskCode): Flow {
  for (const frame of frames) if (labelOf(frame) === undefined) yield decodeFrame(frame, classes);
}
