/*
 * How records move between operators, and how a synchronous pipeline waits for a promise.
 *
 * An operator is a generator that pulls batches from its inputs and yields its own. That stream is a
 * `Flow`. It is synchronous, so a job with no async function pays nothing for promises.
 *
 * A generator cannot await. One that meets a promise yields a `Suspension` in place of a batch, and
 * every operator after it yields that on. So it reaches the task's top (task/event-loop.ts) with the
 * whole pipeline paused beneath. The task awaits the promise there and pulls again, which resumes the
 * generator where it stopped. `yield* wait(promise)` does all this for an operator.
 */
import { types } from 'node:util';
import type { CallChannel, CallPolicy, Rejections } from '../../protocol/plan/calls.ts';
import type { SpillContext } from '../spill/run.ts';
import type { BlockingStore } from '../../base/store/blocking-store.ts';
import { RecordError } from '../../base/support/errors.ts';
import { BatchBuilder, MAX_BATCH_LENGTH } from './batch-builder.ts';
import type { Commands } from './commands.ts';
import type { IteratorScope } from './iterator-scope.ts';

/** Some records, which their receiver must not change. */
export type Batch<T = unknown> = readonly T[];

/** Asks the task to let its event loop run until a promise of the user's has settled. */
export class Suspension {
  readonly settled: Promise<unknown>;

  constructor(settled: Promise<unknown>) {
    this.settled = settled;
  }
}

/** A partition's records, pulled synchronously. Whoever meets a `Suspension` must pass it on. */
export type Flow<T = unknown> = Iterable<Batch<T> | Suspension, void>;

/** The records that reach an operator from one parent. It can be read once. */
export interface Input<T = unknown> {
  /** Whether an async function is known to come before. */
  readonly mayWait: boolean;
  batches(): Flow<T>;
  /** Gives every record to `sink` from inside the loop that makes it, with no batch between. */
  into(sink: (record: T) => void): Iterable<Suspension, void>;
  /** As `into`, but whatever object `select` returns flows on. */
  filterMap(select: (record: T) => object | undefined): Flow;
}

export interface OperatorContext extends SpillContext {
  readonly partition: number;
  /** What the plan holds for this partition of this operator. */
  readonly split: unknown;
  readonly attemptId: string;
  readonly store: BlockingStore;
  readonly commands: Commands;
  /** Takes the iterators that the operator opens, and closes those that it leaves unfinished. */
  readonly scope: IteratorScope;
  /** For a step that calls a service. */
  readonly calls?: CallPolicy;
  readonly callChannel?: CallChannel;
  /** Reports the latest count for a step and a partition. */
  noteRejected(rejections: Rejections): void;
  /** Reports a file written for the driver to publish. */
  wrote(name: string): void;
}

export interface Operator {
  (inputs: readonly Input[], context: OperatorContext): Flow;
  readonly mayWait?: boolean;
  /** Loads what it needs for a split. The task waits for this before it reads any record. */
  readonly prepare?: (split: unknown) => Promise<unknown>;
}

/** An operator with one parent. */
export function unary<T>(run: (input: Input<T>, context: OperatorContext) => Flow): Operator {
  return ([input], context) => run(input as Input<T>, context);
}

/** `yield* wait(promise)` is a flow's `await`. */
export function* wait<T>(promise: PromiseLike<T>): Generator<Suspension, T> {
  let outcome!: () => T;
  const fail = (error: unknown) => (): never => {
    throw error;
  };
  yield new Suspension(
    Promise.resolve(promise).then(
      (value) => (outcome = () => value),
      (error) => (outcome = fail(error)),
    ),
  );
  return outcome();
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === 'object' && typeof (value as { then?: unknown } | null)?.then === 'function'
  );
}

export function isAsync(fn: unknown): boolean {
  return types.isAsyncFunction(fn);
}

/** Checks the result of a function that may not be async. */
export function settled<T>(result: T): T {
  if (!isPromise(result)) return result;
  result.then(undefined, () => {});
  throw new RecordError(
    'A function returned a promise where none is awaited. Do the async work before this step, ' +
      'in map, flatMap, filter, mapValues or a partition-wise function.',
  );
}

/** Collects records into batches, and passes on the suspensions among them. */
export function* inBatches<T>(records: Iterable<T | Suspension>): Flow<T> {
  const batch = new BatchBuilder<T>();
  for (const record of records) {
    if (record instanceof Suspension) yield record;
    else if (batch.add(record)) yield batch.take();
  }
  if (!batch.isEmpty) yield batch.take();
}

/** The records `recordAt(0)` up to `recordAt(count - 1)`. */
export function* generate<T>(
  count: number,
  recordAt: (index: number) => T,
): Generator<Batch<T>, void> {
  const batch = new BatchBuilder<T>(MAX_BATCH_LENGTH);
  for (let index = 0; index < count; index++) if (batch.add(recordAt(index))) yield batch.take();
  if (!batch.isEmpty) yield batch.take();
}

/**
 * Lets each record add any number of others to the output. Those may only wrap or repeat it: then
 * they take little more memory than the input's batch, and need not be measured again.
 */
export function* expand<T>(input: Input<T>, emit: (record: T, out: unknown[]) => void): Flow {
  for (const batch of input.batches()) {
    if (batch instanceof Suspension) {
      yield batch;
      continue;
    }
    let out: unknown[] = [];
    for (let i = 0; i < batch.length; i++) {
      emit(batch[i]!, out);
      if (out.length < MAX_BATCH_LENGTH) continue;
      yield out;
      out = [];
    }
    if (out.length > 0) yield out;
  }
}

export function* gather<T>(input: Input<T>): Generator<Suspension, T[]> {
  const records: T[] = [];
  yield* input.into((record) => void records.push(record));
  return records;
}
