// The operators behind steps that have `perSecond` or `retries`, and behind `mapBatches` and `mapSettled`.
import { RecordError } from '../../../base/support/errors.ts';
import { show } from '../../../base/support/show.ts';
import { asPair } from '../../../data/records/pair.ts';
import { asFinal, blame } from '../blame.ts';
import {
  type Batch,
  type Flow,
  type Input,
  type Operator,
  type OperatorContext,
  Suspension,
  unary,
  wait,
} from '../flow.ts';
import { RecordBuffer } from '../record-buffer.ts';
import { Caller, Interruption } from './caller.ts';
import { reasonOf, type Settled } from './settled.ts';

/**
 * What the function is given, and what becomes of its result:
 * - `record`: a record, which its result replaces.
 * - `value`: a pair's value, which its result replaces.
 * - `items`: a record. Its result is an iterable, which becomes an array.
 * - `batch`: a copy of an array of records. Its result is as for `items`.
 * - `settled`: a record. Its result or its failure becomes a `Settled`.
 */
export type CallKind = 'record' | 'value' | 'items' | 'batch' | 'settled';

/** While one record is slow or waits to be retried, so many times `concurrency` may finish after it. */
const WINDOW = 8;

type Fn = (record: unknown) => unknown;

interface Call {
  readonly record: unknown;
  readonly batch: Batch;
  outcome?: { readonly value: unknown } | { readonly error: unknown };
}

/** Gives the results in the order of their records, each as soon as those before it are there. */
export function callEach(fn: Fn, kind: CallKind): Operator {
  return Object.assign(
    unary((input, context) => results(input, context, fn, kind)),
    { mayWait: true },
  );
}

/** Gives arrays of `size` records, and a shorter last one. */
export function inGroups(size: number): Operator {
  return unary(function* (input) {
    let group: unknown[] = [];
    yield* input.filterMap((record) => {
      if (group.push(record) < size) return undefined;
      const full = group;
      group = [];
      return full;
    });
    if (group.length > 0) yield [group];
  });
}

function* results(input: Input, context: OperatorContext, fn: Fn, kind: CallKind): Flow {
  const { concurrency, retries } = context.calls!;
  const caller = new Caller(context);
  const close = () => (caller.close(), { done: true, value: undefined });
  context.scope.addInternal({ next: close, return: close });
  const window: Call[] = [];
  let running = 0;
  let hasFailed = false;
  let wake = (): void => {};

  function start(call: Call): void {
    const end = (outcome: Call['outcome']): void => {
      call.outcome = outcome;
      hasFailed ||= 'error' in outcome! && kind !== 'settled';
      running--;
      wake();
    };
    window.push(call);
    running++;
    caller
      .call(() => callOnce(fn, kind, call.record))
      .then(
        (value) => end({ value }),
        (error: unknown) => end({ error }),
      );
  }

  function resultOf({ record, batch, outcome }: Call): unknown {
    try {
      if ('value' in outcome!) return kind === 'settled' ? fulfilled(outcome.value) : outcome.value;
      const { error } = outcome!;
      if (error instanceof Interruption) throw error;
      // Another attempt at the task would call the service again for all of the record's neighbours.
      if (kind !== 'settled') throw retries === undefined ? error : asFinal(error);
      caller.settle({ cause: error });
      return { status: 'rejected', reason: reasonOf(error), record } satisfies Settled<
        unknown,
        unknown
      >;
    } catch (error) {
      throw error instanceof Interruption ? error.cause : blame(error, record, batch);
    }
  }

  function fulfilled(value: unknown): Settled<unknown, unknown> {
    caller.settle();
    return { status: 'fulfilled', value };
  }

  /** Passes on the results that are there, and waits for more, for as long as `isBlocked`. */
  function* passOnWhile(isBlocked: () => boolean): Flow {
    for (;;) {
      while (window[0]?.outcome) yield [resultOf(window.shift()!)];
      if (!isBlocked()) return;
      yield* wait(new Promise<void>((resolve) => (wake = resolve)));
    }
  }

  const isFull = (): boolean =>
    hasFailed || running >= concurrency || window.length >= WINDOW * concurrency;
  for (const batch of announced(input, context, caller)) {
    if (batch instanceof Suspension) {
      yield batch;
      continue;
    }
    for (const record of batch) {
      caller.checkPace();
      start({ record, batch });
      yield* passOnWhile(isFull);
    }
  }
  yield* passOnWhile(() => window.length > 0);
}

/**
 * Tells the caller of the records before they come. Under a rate it reads them all first. That shows
 * at once whether the task can finish, and no slot is then lost while an earlier step is busy.
 */
function* announced(input: Input, context: OperatorContext, caller: Caller): Flow {
  const readsAll = context.calls!.perSecond !== undefined && !context.callChannel!.stopsEarly;
  const buffer = readsAll && new RecordBuffer(context);
  let count = 0;
  for (const batch of input.batches()) {
    if (batch instanceof Suspension) yield batch;
    else if (buffer) {
      buffer.add(batch);
      count += batch.length;
    } else {
      caller.expect(batch.length);
      yield batch;
    }
  }
  if (!buffer) return;
  caller.expect(count);
  yield* buffer.batches();
}

/** An iterable is read to its end here, so that a failure half-way through can be retried. */
async function callOnce(fn: Fn, kind: CallKind, record: unknown): Promise<unknown> {
  if (kind === 'value') {
    const [key, value] = asPair(record);
    return [key, await fn(value)];
  }
  // A function may empty the array that it is given, and a retry needs it whole.
  const result = await fn(kind === 'batch' ? [...(record as unknown[])] : record);
  if (kind !== 'items' && kind !== 'batch') return result;
  if (!(Symbol.iterator in Object(result) || Symbol.asyncIterator in Object(result))) {
    throw new RecordError(
      `A function of flatMap or mapBatches returned ${show(result)}. It must return an array or another iterable: [] for nothing.`,
    );
  }
  const items = [];
  for await (const item of result as AsyncIterable<unknown>) items.push(item);
  return items;
}
