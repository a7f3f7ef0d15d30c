/*
 * Runs consecutive steps (map, filter, flatMap and their kin) in one loop, generated as source text.
 * For `map(f).filter(g)` the loop is, in outline:
 *
 *   for (const batch of source)
 *     for (const record0 of batch) {
 *       let result0 = f(record0);
 *       if (result0 is a promise) result0 = yield* wait(result0);
 *       if (g(result0)) sink(result0);
 *     }
 *
 * No array, iterator or promise stands between two steps, and each call site sees one function,
 * which V8 can inline. A flatMap becomes an inner loop. The last step feeds either a sink, such as
 * an aggregator or a shuffle writer, or else batches for the next operator.
 *
 * The loop is a synchronous generator, so it cannot await. Where a function returns a promise it
 * yields a `Suspension`, and is resumed once that has settled; operators/flow.ts explains how.
 *
 * Each call stands in a `try`, whose `catch` notes the record for the task's report. V8's optimized
 * code spends nothing on that until something throws.
 */
import { BatchBuilder } from '../operators/batch-builder.ts';
import { blame } from '../operators/blame.ts';
import { cancelFlags, Flag, throwIfCancelled } from '../operators/cancellation.ts';
import { Suspension, wait, type Flow } from '../operators/flow.ts';
import type { AnyIterator, IteratorScope } from '../operators/iterator-scope.ts';
import { identity } from '../operators/record-wise.ts';
import { Undecided } from '../operators/undecided.ts';
import type { FunctionStepName } from '../../protocol/plan/job.ts';
import { asPair } from '../../data/records/pair.ts';
import { RecordError } from '../../base/support/errors.ts';
import { evaluate } from '../../base/support/evaluate.ts';
import { show } from '../../base/support/show.ts';

export type LoadedStep =
  | { readonly op: FunctionStepName; readonly fn: unknown }
  /** An operator's own function, which gives an object to pass on, or nothing. */
  | { readonly op: 'select'; readonly fn: unknown }
  | { readonly op: 'limit'; readonly count: number };

export type Sink = (record: never) => void;

/** V8 optimizes a function only up to some size, and its parser nests only so deep. */
const MAX_STEPS_PER_LOOP = 32;

const helpers = {
  wait,
  blame,
  identity,
  Suspension,
  BatchBuilder,
  Undecided,
  asPair,
  iteratorOf,
  cancelFlags,
  throwIfCancelled,
};

const CHECK_CANCELLED = `if (flags[${Flag.cancelled}] !== 0) throwIfCancelled();`;

type Loop = (
  source: Flow,
  tools: typeof helpers,
  operands: readonly unknown[],
  scope: IteratorScope,
  sink?: Sink,
) => Flow;

/**
 * With a sink, the flow has only suspensions. The iterators of flatMap steps are added to `scope`,
 * which the caller must close: a limit or an error leaves them open.
 */
export function fuse(
  source: Flow,
  steps: readonly LoadedStep[],
  scope: IteratorScope,
  sink?: Sink,
): Flow {
  let flow = source;
  for (let start = 0; ; start += MAX_STEPS_PER_LOOP) {
    const run = steps.slice(start, start + MAX_STEPS_PER_LOOP);
    if (start + run.length === steps.length) return runLoop(flow, run, scope, sink);
    flow = runLoop(flow, run, scope, undefined);
  }
}

function runLoop(
  source: Flow,
  steps: readonly LoadedStep[],
  scope: IteratorScope,
  sink: Sink | undefined,
): Flow {
  if (steps.some((step) => step.op === 'limit' && step.count <= 0)) return [];
  const operands = steps.map((step) => (step.op === 'limit' ? step.count : step.fn));
  const loop = evaluate<Loop>(loopSource(steps, operands, sink));
  return loop(relayed(source), helpers, operands, scope, sink);
}

/**
 * Gives the loop the same kind of generator in every task. Operators are made anew for each task,
 * so their generators have a new hidden class, for which V8 would compile the loop again.
 */
function* relayed(source: Flow): Flow {
  yield* source;
}

function loopSource(
  steps: readonly LoadedStep[],
  operands: readonly unknown[],
  sink?: Sink,
): string {
  const last = `record${steps.length}`;
  const emit = sink ? `sink(${last});` : `if (out.add(${last})) yield out.take();`;
  const body = steps.reduceRight((rest, { op }, i) => stepSource(op, i, rest), emit);
  // Equal texts share one compiled loop. With the functions' source in the text, each stage gets a
  // loop of its own, in which V8 can inline them.
  const signature = JSON.stringify(
    [...operands, sink].map((fn) => typeof fn === 'function' && String(fn)),
  );
  return `(function* (source, { ${Object.keys(helpers).join()} }, operands, scope, sink) {
    ${steps.map((_, i) => `let operand${i} = operands[${i}];`).join('\n')}
    const flags = cancelFlags();
    ${sink ? '' : 'const out = new BatchBuilder();'}
    all: for (const batch of source) {
      if (batch instanceof Suspension) {
        yield batch;
        continue;
      }
      for (let i = 0; i < batch.length; i++) {
        ${CHECK_CANCELLED}
        const record0 = batch[i];
        ${body}
      }
    }
    ${sink ? '' : 'if (!out.isEmpty) yield out.take();'}
    ${signature};
  })`;
}

/** The code that takes `record<i>` and runs `rest` on each `record<i + 1>` that comes of it. */
function stepSource(op: LoadedStep['op'], i: number, rest: string): string {
  const [record, next, result] = [`record${i}`, `record${i + 1}`, `result${i}`];
  const awaited = (name: string, value: string): string =>
    `let ${name} = ${value}; ${settle(name)}`;
  const call = (argument: string): string => `let ${result};
    try {
      ${result} = operand${i}(${argument}); ${settle(result)}
    } catch (error) {
      throw blame(error, ${record}, batch);
    }`;
  const pair = `const pair${i} = asPair(${record});`;
  // The engine flattens with `identity`, and its lists are no records of the user's.
  const rethrow = `throw operand${i} === identity ? error : blame(error, ${record}, batch);`;
  const forEachItem = (makeNext: string): string => `
    let iterator${i};
    try {
      if (!Array.isArray(${result})) iterator${i} = scope.add(iteratorOf(${result}));
    } catch (error) {
      ${rethrow}
    }
    for (let at${i} = 0; ; at${i}++) {
      ${CHECK_CANCELLED}
      let item${i};
      if (iterator${i} === undefined) {
        if (at${i} >= ${result}.length) break;
        item${i} = ${result}[at${i}];
      } else {
        try {
          ${awaited('pulled', `iterator${i}.next()`)}
          if (pulled.done) {
            scope.remove(iterator${i});
            break;
          }
          item${i} = pulled.value;
        } catch (error) {
          scope.remove(iterator${i});
          ${rethrow}
        }
      }
      try {
        ${settle(`item${i}`)}
      } catch (error) {
        ${rethrow}
      }
      const ${next} = ${makeNext};
      ${rest}
    }`;

  switch (op) {
    case 'map':
      return `${call(record)} const ${next} = ${result}; ${rest}`;
    case 'filter':
      return `${call(record)} if (${result}) { const ${next} = ${record}; ${rest} }`;
    case 'select':
      // It may be at work on earlier records when it throws, so this one is not blamed.
      return `const ${next} = operand${i}(${record}); if (${next}) { ${rest} }`;
    case 'recheck':
      return `let ${result} = true;
        if (${record} instanceof Undecided) {
          try {
            ${result} = operand${i}(${record}.row);
          } catch (error) {
            throw blame(error, ${record}.row, batch);
          }
        }
        if (${result}) { const ${next} = ${record}; ${rest} }`;
    case 'mapValues':
      return `${pair} ${call(`pair${i}[1]`)} const ${next} = [pair${i}[0], ${result}]; ${rest}`;
    case 'flatMap':
      return `${call(record)} ${forEachItem(`item${i}`)}`;
    case 'flatMapValues':
      return `${pair} ${call(`pair${i}[1]`)} ${forEachItem(`[pair${i}[0], item${i}]`)}`;
    case 'limit':
      return `const ${next} = ${record}; { ${rest} } if (--operand${i} === 0) break all;`;
  }
}

/** Awaits a variable if it is a promise. A shared helper would be slower: V8 would see every shape. */
function settle(name: string): string {
  return `if (typeof ${name} === 'object' && typeof ${name}?.then === 'function') {
    ${name} = yield* wait(${name});
  }`;
}

function iteratorOf(items: unknown): AnyIterator {
  const source = Object(items) as Partial<Iterable<unknown> & AsyncIterable<unknown>>;
  const iterator = source[Symbol.iterator]?.() ?? source[Symbol.asyncIterator]?.();
  if (iterator) return iterator;
  throw new RecordError(
    `A flatMap or partition-wise function returned ${show(items)}. ` +
      'It must return an array or another iterable: [] for nothing.',
  );
}
