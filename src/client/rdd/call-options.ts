// The options with which a step calls a service.
import { demand, knownOptions, wholeNumber } from '../../base/support/arguments.ts';
import { UsageError } from '../../base/support/errors.ts';
import { type CallPolicy, callsService } from '../../protocol/plan/calls.ts';

/** How a step calls an async function. */
export interface ConcurrencyOptions {
  /**
   * How many calls of an async function each task keeps under way. Order is kept.
   * @default 1
   */
  readonly concurrency?: number;
}

/** How a step calls a service. */
export interface CallOptions extends ConcurrencyOptions {
  /**
   * The most calls in a second, over all of the job's tasks and retries. It may be below 1.
   * @default no limit
   */
  readonly perSecond?: number;
  /**
   * How often to call again for a record whose call has failed, with back-off and after any
   * `Retry-After` that the error carries. If those fail too, the task is not attempted again.
   * @default none, and a failure leads to another attempt at the whole task
   */
  readonly retries?: number;
}

/** The options of `mapBatches`. */
export interface BatchOptions extends CallOptions {
  /** How many records each call gets. The last call of a partition may get fewer. */
  readonly size: number;
}

/** The options of `mapSettled`. */
export interface SettledOptions extends CallOptions {
  /**
   * The most records that may be rejected in the whole job. One more fails it.
   * @default no limit
   */
  readonly maxRejected?: number;
}

/** A step's options, once they are checked. */
export type CheckedCalls = Omit<CallPolicy, 'id'>;

/** `extra` names the method's own option, if it has one. */
export function checkedCalls(
  method: string,
  options: Partial<BatchOptions & SettledOptions> | undefined,
  extra?: 'size' | 'maxRejected',
): CheckedCalls {
  const names = ['concurrency', 'perSecond', 'retries', ...(extra ? [extra] : [])] as const;
  const given = knownOptions(method, options ?? {}, names);
  const { concurrency = 1, perSecond, retries, maxRejected } = given;
  const isRate = perSecond === undefined || (Number.isFinite(perSecond) && perSecond > 0);
  demand(isRate, 'perSecond', 'a number above 0', perSecond);
  if (retries !== undefined) wholeNumber('retries', retries, 0);
  if (maxRejected !== undefined) wholeNumber('maxRejected', maxRejected, 0);
  return {
    method,
    concurrency: wholeNumber('concurrency', concurrency, 1),
    perSecond,
    retries,
    maxRejected,
  };
}

/** Whether the options ask for no more than a plain step does, which can be fused with others. */
export function isPlain(calls: CheckedCalls): boolean {
  return calls.concurrency === 1 && !callsService(calls);
}

/**
 * For a method that takes a function that may be async, and no options. Nothing checks the types of a
 * program that `node` or `tsx` runs, and ignoring a rate would flood the service.
 */
export function refuseCallOptions(method: string, given: unknown, wayOut: string): void {
  if (!callsService(Object(given) as CallOptions)) return;
  throw new UsageError(`${method} does not take perSecond or retries. ${wayOut}`);
}
