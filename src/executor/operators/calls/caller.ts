import { setMaxListeners } from 'node:events';
import { pause } from '../../../base/support/abort.ts';
import { RecordError, UsageError } from '../../../base/support/errors.ts';
import { formatCount, formatDuration } from '../../../base/support/quantities.ts';
import { type CallPolicy, isShared, tooManyRejected } from '../../../protocol/plan/calls.ts';
import { asFinal } from '../blame.ts';
import type { OperatorContext } from '../flow.ts';
import { Mailbox } from './mailbox.ts';
import { retryDelayMs } from './retry-delay.ts';
import { reasonOf } from './settled.ts';
import { SlotQueue } from './slot-queue.ts';

/** Until then, slow calls may be only a service or a connection that is warming up. */
const WARM_UP_MS = 60_000;
const LAMBDA_LIMIT_MS = 15 * 60_000;

/** A fault of the engine's own while a call waited, which is no failure of the record. */
export class Interruption extends Error {}

/** Makes the calls of one run of a step, within its rate, its retries and its budget of rejects. */
export class Caller {
  readonly #policy: CallPolicy;
  readonly #context: OperatorContext;
  readonly #mailbox: Mailbox | undefined;
  readonly #slots: SlotQueue | undefined;
  readonly #closed = new AbortController();
  readonly #startedAt = Date.now();
  #rejected = 0;

  constructor(context: OperatorContext) {
    const policy = (this.#policy = context.calls!);
    const { id, perSecond, maxRejected } = policy;
    this.#context = context;
    setMaxListeners(0, this.#closed.signal);
    if (isShared(policy)) this.#mailbox = new Mailbox(context, id);
    if (perSecond !== undefined)
      this.#slots = new SlotQueue(policy, this.#mailbox!, this.#closed.signal);
    // Even a count of none replaces what an earlier job found in this partition.
    if (maxRejected !== undefined) context.noteRejected([id, context.partition, 0]);
  }

  /** Says that so many more records are coming, and refuses more than the task has time for. */
  expect(count: number): void {
    if (!this.#slots) return;
    this.#slots.expect(count);
    const neededMs = this.#slots.leastMsFor(count);
    const { maxTaskMs = Infinity } = this.#mailbox!.channel;
    if (neededMs <= maxTaskMs) return;
    const message =
      `At ${this.#policy.perSecond} a second, the ${formatCount(count)} calls of this partition would take ` +
      `${formatDuration(neededMs)}, and Lambda ends a task after 15 minutes. Before this step, ` +
      `repartition into at least ${Math.ceil((2 * neededMs) / maxTaskMs)} times as many partitions.`;
    throw asFinal(new UsageError(message));
  }

  /** Refuses to go on with calls so slow that Lambda would end the task, and each further attempt. */
  checkPace(): void {
    if (!this.#slots || this.#mailbox!.channel.maxTaskMs === undefined) return;
    const spentMs = Date.now() - this.#startedAt;
    const leftMs = this.#slots.ownMsLeft;
    // Near the limit the estimate is too rough to give up on.
    if (spentMs < WARM_UP_MS || leftMs <= Math.max(WARM_UP_MS, 1.2 * (LAMBDA_LIMIT_MS - spentMs)))
      return;
    const message =
      `With a concurrency of ${this.#policy.concurrency}, the calls of this partition would take another ` +
      `${formatDuration(leftMs)}, and Lambda ends a task after 15 minutes. Raise this step's ` +
      `concurrency, or repartition before it into more partitions.`;
    throw asFinal(new UsageError(message));
  }

  /** Calls until one call succeeds or the retries are used up, and then rejects with the last error. */
  async call<T>(fn: () => T): Promise<Awaited<T>> {
    const { retries = 0 } = this.#policy;
    for (let failures = 1; ; failures++) {
      let wasCalled = false;
      const noted = (): T => ((wasCalled = true), fn());
      try {
        return await (this.#slots ? this.#slots.call(noted) : noted());
      } catch (error) {
        if (!wasCalled) throw new Interruption(undefined, { cause: error });
        // A `RecordError` says that the program is at fault, which no further call would mend.
        const mayRetry = failures <= retries && !(error instanceof RecordError);
        const delayMs = mayRetry ? retryDelayMs(error, failures) : undefined;
        if (delayMs === undefined) throw error;
        await pause(delayMs, this.#closed.signal);
        this.#slots?.expect(1);
      }
    }
  }

  /** Counts a record that `mapSettled` is about to pass on. Throws once this task alone is over budget. */
  settle(rejection?: { readonly cause: unknown }): void {
    const { id, maxRejected } = this.#policy;
    if (maxRejected === undefined) return;
    if (rejection) {
      const { message } = reasonOf(rejection.cause);
      if (++this.#rejected > maxRejected)
        throw asFinal(new RecordError(tooManyRejected(maxRejected, message), rejection));
      if (this.#rejected === 1) this.#mailbox!.reportReason(message);
      this.#context.noteRejected([id, this.#context.partition, this.#rejected]);
    }
    this.#mailbox!.reportRejected(this.#rejected);
  }

  /** Ends all waiting, so that no call starts and no timer is left. */
  close(): void {
    this.#closed.abort();
  }
}
