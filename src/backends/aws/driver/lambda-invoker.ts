import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { InvokeCommand, type InvokeCommandOutput } from '@aws-sdk/client-lambda';
import type { TaskOutcome, TaskRequest } from '../../../plan/task.ts';
import type { InvokeOptions, Invoker } from '../../../scheduler/invoker.ts';
import type { ObjectStore } from '../../../store/object-store.ts';
import { BackendError } from '../../../support/errors.ts';
import { createLambdaClient } from '../lambda-client.ts';
import { backoffMs, pause, withGrace } from '../timing.ts';
import type { TaskAnswer, TaskEvent } from '../wire/events.ts';
import { invokeKeys } from '../wire/keys.ts';
import { MAX_INVOKE_BYTES, pack, parseJson, unpack, type Parcel } from '../wire/parcel.ts';
import { MAX_TASKS_IN_FLIGHT } from '../wire/settings.ts';
import { AdaptiveLimit } from './adaptive-limit.ts';
import { classifyInvokeError, taskFailureOf } from './invoke-failures.ts';

const STOP_WAIT_MS = 4000;
/** Lambda does not say when a function starts, but it refuses an invoke sooner than this. */
const REFUSAL_MS = 300;

export interface LambdaInvokerOptions {
  readonly functionName: string;
  /** The stack's bucket. */
  readonly store: ObjectStore;
  readonly maxConcurrency: number;
}

type Sent = InvokeCommandOutput | Error;

/** Runs each attempt as one synchronous invoke of the task function. */
export class LambdaInvoker implements Invoker {
  readonly capacity: number;
  /** Longer than a cold start. */
  readonly patienceMs = 2000;
  readonly #client = createLambdaClient({ maxAttempts: 1 });
  readonly #functionName: string;
  readonly #store: ObjectStore;
  readonly #limit: AdaptiveLimit;

  constructor({ functionName, store, maxConcurrency }: LambdaInvokerOptions) {
    this.capacity = Math.min(maxConcurrency, MAX_TASKS_IN_FLIGHT);
    this.#functionName = functionName;
    this.#store = store;
    this.#limit = new AdaptiveLimit(this.capacity);
  }

  async invoke(request: TaskRequest, options: InvokeOptions): Promise<TaskOutcome> {
    const { signal, onPrint } = options;
    // Every attempt under way listens to the one signal of its job.
    setMaxListeners(0, signal);
    const invokeId = randomUUID();
    const keys = invokeKeys(invokeId);
    const parcel = await pack(request, MAX_INVOKE_BYTES, this.#store, keys.request);
    const sent = await this.#sendWhenThereIsRoom({ invokeId, request: parcel }, options);
    if (sent instanceof Error) return this.#outcomeOfError(sent);
    if (sent.FunctionError) return taskFailureOf(parseJson(sent.Payload!));

    const answer = parseJson<Parcel<TaskAnswer>>(sent.Payload!);
    const { outcome, printed } = await unpack(answer, this.#store).catch(lostAnswer);
    // What cannot be removed now expires within a day or two.
    if ('key' in parcel || 'key' in answer)
      await this.#store.removeFolder(keys.folder).catch(() => {});
    for (const entry of printed) onPrint(entry);
    return outcome;
  }

  /** Closes the connections, which would go stale while the driver function is frozen. */
  close(): void {
    this.#client.destroy();
  }

  async #sendWhenThereIsRoom(event: TaskEvent, { signal, onStart }: InvokeOptions): Promise<Sent> {
    for (let refusals = 0; ; refusals++) {
      await this.#limit.acquire(signal);
      let refused = false;
      try {
        const notRefused = setTimeout(() => onStart?.(), REFUSAL_MS);
        const sent = await this.#send(event, signal).finally(() => clearTimeout(notRefused));
        refused = sent instanceof Error && classifyInvokeError(sent) === 'busy';
        if (!refused) return sent;
        // The place is kept meanwhile, or the next in line would be refused at once too.
        await pause(backoffMs(refusals), signal);
      } finally {
        this.#limit.release({ refused });
      }
    }
  }

  /** After an abort it still waits for the task, so that nothing is written after the job ends. */
  async #send(event: TaskEvent, signal: AbortSignal): Promise<Sent> {
    const command = new InvokeCommand({
      FunctionName: this.#functionName,
      Payload: JSON.stringify(event),
    });
    let asking: Promise<void> | undefined;
    const askToStop = () => void (asking ??= this.#askToStop(event));

    signal.addEventListener('abort', askToStop);
    const sent = await withGrace(signal, STOP_WAIT_MS, (abortSignal) =>
      this.#client.send(command, { abortSignal }),
    ).catch((error: Error) => error);
    signal.removeEventListener('abort', askToStop);

    if (sent instanceof Error && classifyInvokeError(sent) === 'may-have-run') askToStop();
    await asking;
    signal.throwIfAborted();
    return sent;
  }

  /** Lambda cannot cancel an invoke, so the task watches for this. Failing that, it times out. */
  async #askToStop({ invokeId }: TaskEvent): Promise<void> {
    await this.#store.put(invokeKeys(invokeId).stop, new Uint8Array()).catch(() => {});
  }

  #outcomeOfError(error: Error): TaskOutcome {
    const detail = `${error.name}: ${error.message}`;
    if (classifyInvokeError(error) !== 'hopeless') return { status: 'unreachable', detail };
    throw new BackendError(
      `Lambda will not run the task function ${this.#functionName} (${detail}). ` +
        'Deploy the stack again.',
    );
  }
}

function lostAnswer(error: Error): TaskAnswer {
  return { outcome: { status: 'unreachable', detail: error.message }, printed: [] };
}
