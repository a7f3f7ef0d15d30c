import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { InvokeCommand, type InvokeCommandOutput, type LambdaClient } from '@aws-sdk/client-lambda';
import { HandOver } from '../../../../protocol/plan/journal.ts';
import type { TaskOutcome, TaskRequest } from '../../../../protocol/plan/task.ts';
import {
  UnknownAttemptError,
  type InvokeOptions,
  type Invoker,
} from '../../../../scheduler/invoker.ts';
import type { ObjectStore } from '../../../../base/store/object-store.ts';
import { pause } from '../../../../base/support/abort.ts';
import { BackendError } from '../../../../base/support/errors.ts';
import { createLambdaClient } from '../../common/lambda-client.ts';
import { backoffMs, withGrace } from '../../../../backends/aws/wire/timing.ts';
import type { TaskAnswer, TaskEvent } from '../../../../backends/aws/wire/events.ts';
import { invokeKeys } from '../../../../backends/aws/wire/keys.ts';
import {
  MAX_INVOKE_BYTES,
  pack,
  parseJson,
  unpack,
  type InlineOrStored,
} from '../../../../backends/aws/wire/inline-or-stored.ts';
import { MAX_TASKS_IN_FLIGHT, S3_NETWORK } from '../../../../backends/aws/wire/settings.ts';
import { AdaptiveLimit } from './adaptive-limit.ts';
import { classifyInvokeError, taskFailureOf } from './invoke-failures.ts';
import { HandedOverTask } from './handed-over-task.ts';

const STOP_WAIT_MS = 4000;
/**
 * Lambda does not say when a function starts. It throttles an invoke sooner than this, so one that
 * is still open by then counts as started.
 */
const REFUSAL_MS = 300;
/**
 * Tasks start storing their answers this long before the hand-over, to allow for clock skew and for
 * answers in transit.
 */
const UNATTENDED_MARGIN_MS = 2000;
const MIN_STARVATION_MS = 4000;

/** What the invoker needs to know about the driver invocation that it runs in. */
export interface DriverDeadline {
  readonly jobId: string;
  /** The time at which the driver hands the job over. */
  readonly endsAt: number;
  /**
   * Makes the driver hand over now, and delays its successor. The driver occupies one of the
   * account's concurrent executions, which may be the one that a task needs.
   */
  backOff(): void;
}

export interface LambdaInvokerOptions {
  readonly functionName: string;
  /** The stack's bucket. */
  readonly store: ObjectStore;
  readonly maxConcurrency: number;
  readonly driverDeadline?: DriverDeadline;
  readonly client?: LambdaClient;
}

type Sent = InvokeCommandOutput | Error;

/** Runs each attempt as one synchronous invoke of the task function. */
export class LambdaInvoker implements Invoker {
  readonly capacity: number;
  /** Longer than a cold start, so that a cold start alone does not cause a backup attempt. */
  readonly minBackupDelayMs = 2000;
  readonly network = S3_NETWORK;
  readonly #client: LambdaClient;
  readonly #functionName: string;
  readonly #store: ObjectStore;
  readonly #limit: AdaptiveLimit;
  readonly #driverDeadline: DriverDeadline | undefined;
  /**
   * How long every invoke may be throttled before the driver backs off. It is random, so that the
   * first driver to go frees a slot for the others.
   */
  readonly #starvationMs = MIN_STARVATION_MS * (1 + 2 * Math.random());
  #inFlight = 0;
  #refusedSince: number | undefined;

  constructor({
    functionName,
    store,
    maxConcurrency,
    driverDeadline,
    client,
  }: LambdaInvokerOptions) {
    this.capacity = Math.min(maxConcurrency, MAX_TASKS_IN_FLIGHT);
    this.#functionName = functionName;
    this.#store = store;
    this.#driverDeadline = driverDeadline;
    this.#client = client ?? createLambdaClient({ maxAttempts: 1 });
    this.#limit = new AdaptiveLimit(this.capacity);
  }

  async invoke(request: TaskRequest, options: InvokeOptions): Promise<TaskOutcome> {
    // Many attempts listen to one signal, so turn off Node's warning about leaked listeners.
    setMaxListeners(0, options.signal);
    const { outcome, printed } = await (options.ticket === undefined
      ? this.#start(request, options)
      : this.#reattach(HandedOverTask.of(options.ticket), options));
    for (const entry of printed) options.onPrint(entry);
    return outcome;
  }

  /** Closes the connections, which would go stale while the driver function is frozen. */
  close(): void {
    this.#client.destroy();
  }

  async #start(request: TaskRequest, options: InvokeOptions): Promise<TaskAnswer> {
    const invokeId = randomUUID();
    const packedRequest = await pack(
      request,
      MAX_INVOKE_BYTES,
      this.#store,
      invokeKeys(invokeId).request,
    );
    const unattendedFrom =
      this.#driverDeadline && this.#driverDeadline.endsAt - UNATTENDED_MARGIN_MS;
    const sent = await this.#sendWhenThereIsRoom(
      { invokeId, jobId: this.#driverDeadline?.jobId, request: packedRequest, unattendedFrom },
      options,
    );
    if (sent instanceof Error) return { outcome: this.#outcomeOfError(sent), printed: [] };
    if (sent.FunctionError) {
      // The task may have written a heartbeat before it died.
      await this.#cleanUp(invokeId);
      return { outcome: taskFailureOf(parseJson(sent.Payload!)), printed: [] };
    }

    const packed = parseJson<InlineOrStored<TaskAnswer>>(sent.Payload!);
    const answer = await unpack(packed, this.#store).catch(lostAnswer);
    if ('key' in packedRequest || 'key' in packed) await this.#cleanUp(invokeId);
    return answer;
  }

  async #reattach(task: HandedOverTask, options: InvokeOptions): Promise<TaskAnswer> {
    const { signal, onStart, onHandOver } = options;
    onStart?.();
    try {
      const answer = await task.answer(this.#store, signal);
      await this.#cleanUp(task.invokeId);
      return answer;
    } catch (error) {
      if (isHandingOver(options)) onHandOver!(task.ticket);
      else await this.#askToStop(task.invokeId);
      signal.throwIfAborted();
      if (error instanceof UnknownAttemptError) throw error;
      return lostAnswer(error as Error);
    }
  }

  async #sendWhenThereIsRoom(event: TaskEvent, options: InvokeOptions): Promise<Sent> {
    const { signal, onStart } = options;
    for (let refusals = 0; ; refusals++) {
      await this.#limit.acquire(signal);
      let refused = false;
      try {
        const notRefused = setTimeout(() => onStart?.(), REFUSAL_MS);
        const sent = await this.#send(event, options).finally(() => clearTimeout(notRefused));
        refused = sent instanceof Error && classifyInvokeError(sent) === 'busy';
        this.#watchForStarvation(refused);
        if (!refused) return sent;
        // Keep the slot during the back-off, or the next attempt in line would be throttled at once
        // too.
        await pause(backoffMs(refusals), signal);
      } finally {
        this.#limit.release({ refused });
      }
    }
  }

  #watchForStarvation(refused: boolean): void {
    this.#refusedSince = refused ? (this.#refusedSince ?? Date.now()) : undefined;
    const isStarved = refused && Date.now() - this.#refusedSince! > this.#starvationMs;
    if (isStarved && this.#inFlight === 0) this.#driverDeadline?.backOff();
  }

  /**
   * Sends one invoke. After an abort it asks the task to stop and waits a while for it, so that
   * nothing is written after the job has ended. At a hand-over it waits only long enough to know
   * that the invoke was not throttled, and leaves the task running for the next driver.
   */
  async #send(event: TaskEvent, options: InvokeOptions): Promise<Sent> {
    const { signal, onHandOver } = options;
    const command = new InvokeCommand({
      FunctionName: this.#functionName,
      Payload: JSON.stringify(event),
    });
    let asking: Promise<void> | undefined;
    const askToStop = (): void => {
      if (!isHandingOver(options)) asking ??= this.#askToStop(event.invokeId);
    };

    signal.throwIfAborted();
    signal.addEventListener('abort', askToStop);
    this.#inFlight++;
    const graceMs = () => (isHandingOver(options) ? REFUSAL_MS : STOP_WAIT_MS);
    const sent = await withGrace(signal, graceMs, (abortSignal) =>
      this.#client.send(command, { abortSignal }),
    ).catch((error: Error) => error);
    this.#inFlight--;
    signal.removeEventListener('abort', askToStop);

    const mayBeRunning = sent instanceof Error && classifyInvokeError(sent) === 'may-have-run';
    if (mayBeRunning) askToStop();
    await asking;
    if (isHandingOver(options) && !asking) {
      if (!mayBeRunning) return sent;
      onHandOver!(new HandedOverTask(event.invokeId, Date.now()).ticket);
    }
    if (asking && !mayBeRunning) await this.#cleanUp(event.invokeId);
    signal.throwIfAborted();
    return sent;
  }

  /**
   * Lambda cannot cancel an invoke, so the task polls for this object. If the write fails, the task
   * runs to its end or its time limit.
   */
  async #askToStop(invokeId: string): Promise<void> {
    await this.#store.put(invokeKeys(invokeId).stop, new Uint8Array()).catch(() => {});
  }

  /**
   * Failures are ignored, because the bucket's lifecycle rule removes these objects within a day or
   * two.
   */
  async #cleanUp(invokeId: string): Promise<void> {
    await this.#store.removeFolder(invokeKeys(invokeId).folder).catch(() => {});
  }

  #outcomeOfError(error: Error): TaskOutcome {
    const detail = `${error.name}: ${error.message}`;
    if (classifyInvokeError(error) !== 'permanent') return { status: 'unreachable', detail };
    throw new BackendError(
      `Lambda will not run the task function ${this.#functionName} (${detail}). ` +
        'Deploy the stack again.',
    );
  }
}

function isHandingOver({ signal, onHandOver }: InvokeOptions): boolean {
  return signal.reason instanceof HandOver && onHandOver !== undefined;
}

function lostAnswer(error: Error): TaskAnswer {
  return { outcome: { status: 'unreachable', detail: error.message }, printed: [] };
}
