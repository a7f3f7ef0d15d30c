import type { Pending } from '../../../base/store/blocking-store.ts';
import { pause } from '../../../base/support/abort.ts';
import { errorCode } from '../../../base/support/error-report.ts';
import {
  askerOf,
  type CallChannel,
  callKeys,
  type CallNote,
  type Grants,
  nameOfNote,
  sealed,
  unsealed,
} from '../../../protocol/plan/calls.ts';
import type { OperatorContext } from '../flow.ts';

/** Rejects are reported no more often than this, since each report is a request to the store. */
const REPORT_MS = 250;
/** A note may have been lost, or have been read by a driver that has ended since. */
const REPEAT_MS = 2000;

type Wish = Pick<CallNote, 'wanted' | 'spacingUs' | 'notBefore'>;

let runCount = 0;

/** One run of a step's line to the driver. `protocol/plan/calls.ts` explains the whole. */
export class Mailbox {
  readonly channel: CallChannel;
  readonly #context: OperatorContext;
  readonly #keys: ReturnType<typeof callKeys>;
  readonly #sender: Pick<CallNote, 'attemptId' | 'run' | 'partition'>;
  #serial = 0;
  #rejected = 0;
  #reported = { count: 0, time: 0 };
  #lastWrite: Pending<void> | undefined;

  constructor(context: OperatorContext, stepId: number) {
    const { attemptId, partition, callChannel } = context;
    this.channel = callChannel!;
    this.#context = context;
    this.#keys = callKeys(this.channel.folder, stepId);
    this.#sender = { attemptId, partition, run: runCount++ };
  }

  /** Gives at least one slot. */
  async ask(wish: Wish, signal: AbortSignal): Promise<readonly number[]> {
    const serial = ++this.#serial;
    for (let repeatAt = 0; ;) {
      if (Date.now() >= repeatAt) {
        this.#post(wish, serial);
        repeatAt = Date.now() + REPEAT_MS;
      }
      // Taking a read's result blocks the thread, and with it the calls under way, so we wait first.
      await pause(this.channel.pollMs, signal);
      const read = this.#context.store.get(this.#keys.grants, {});
      await pause(this.channel.pollMs, signal);
      this.#finishWriting();
      const answer = unsealed<Grants>(unlessMissing(read))?.answers[askerOf(this.#sender)];
      if (answer?.serial === serial) return answer.slots;
    }
  }

  /** Waits for the write, so that the driver finds it once it has heard of the reject. */
  reportReason(message: string): void {
    this.#context.store.put(this.#keys.reason, [sealed(message)])();
  }

  reportRejected(count: number): void {
    this.#rejected = count;
    if (count === this.#reported.count || Date.now() < this.#reported.time + REPORT_MS) return;
    this.#post({ wanted: 0, spacingUs: 0, notBefore: 0 }, 0);
  }

  #post(wish: Wish, serial: number): void {
    const name = nameOfNote({ ...this.#sender, ...wish, serial, rejected: this.#rejected });
    this.#finishWriting();
    this.#lastWrite = this.#context.store.put(`${this.#keys.notes}/${name}`, []);
    this.#reported = { count: this.#rejected, time: Date.now() };
  }

  #finishWriting(): void {
    const write = this.#lastWrite;
    this.#lastWrite = undefined;
    write?.();
  }
}

function unlessMissing(read: Pending<Uint8Array>): Uint8Array | undefined {
  try {
    return read();
  } catch (error) {
    // The error comes from the host's thread, and has lost its class on the way.
    if (errorCode(error) === 'OBJECT_MISSING') return undefined;
    throw error;
  }
}
