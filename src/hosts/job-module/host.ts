import { Worker } from 'node:worker_threads';
import type { Backend } from '../../backends/backend.ts';
import type { JobEvent } from '../../protocol/plan/events.ts';
import type { RunOptions } from '../../protocol/plan/task.ts';
import { errorCode, reportError, reviveError } from '../../base/support/error-report.ts';
import { BackendError, UsageError } from '../../base/support/errors.ts';
import { createTempFolder, removeTempFolder } from '../../base/support/temp-folder.ts';
import type { BackendCall, FromProgram, ProgramRun } from './thread-protocol.ts';
import type { ProgramSetup, ToProgram } from './thread-protocol.ts';

export interface ProgramHostOptions {
  readonly backend: Backend;
  /** The built form of `thread.ts`. */
  readonly threadPath: string;
  /** The limit of the program's heap. */
  readonly memoryMb: number;
}

/**
 * Runs one program on a thread of its own, and serves its calls from a back end. The main thread
 * thus stays free to renew the job's lease, can terminate an endless loop, and keeps none of the
 * program's state.
 */
export class ProgramHost {
  readonly #host: ProgramHostOptions;
  readonly #options: RunOptions;
  readonly #calls = new Map<number, { stop: AbortController; served: Promise<void> }>();
  #worker: Worker | undefined;

  constructor(host: ProgramHostOptions, options: RunOptions) {
    this.#host = host;
    this.#options = options;
  }

  /** Returns the program's result as JSON, once all of its calls to the back end have settled. */
  async run(run: ProgramRun): Promise<string> {
    const { backend, threadPath, memoryMb } = this.#host;
    const { signal } = this.#options;
    signal.throwIfAborted();
    const folder = createTempFolder();
    const setup: ProgramSetup = { ...run, folder, defaultParallelism: backend.defaultParallelism };
    const worker = (this.#worker = new Worker(threadPath, {
      workerData: setup,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: memoryMb },
    }));
    const done = new AbortController();
    try {
      return await new Promise<string>((resolve, reject) => {
        signal.addEventListener('abort', () => reject(signal.reason as Error), {
          signal: done.signal,
        });
        worker.on('error', (error) => reject(explained(error, memoryMb)));
        worker.on('exit', (code) => (code === 0 ? resolve('null') : reject(exited(code))));
        worker.on('message', (message: FromProgram) => {
          if (message.kind === 'returned') resolve(message.json);
          else if (message.kind === 'threw') reject(reviveError(message.error));
          else if (!done.signal.aborted) this.#receive(message);
        });
      });
    } finally {
      done.abort();
      for (const { stop } of this.#calls.values()) stop.abort(signal.reason);
      await Promise.all([worker.terminate(), ...[...this.#calls.values()].map((c) => c.served)]);
      removeTempFolder(folder);
    }
  }

  /** Sends an event to the program and to the caller's `onEvent`. */
  announce(event: JobEvent): void {
    this.#send({ kind: 'event', event });
    this.#options.onEvent?.(event);
  }

  #receive(message: Exclude<FromProgram, { kind: 'returned' | 'threw' }>): void {
    if (message.kind === 'printed') return this.#options.onPrint(message.printed);
    const { id } = message;
    if (message.kind === 'abort')
      return this.#calls.get(id)?.stop.abort(reviveError(message.reason));
    const stop = new AbortController();
    const served = this.#serve(message.call, stop.signal)
      .then((value) => this.#send({ kind: 'replied', id, value }))
      .catch((error) => this.#send({ kind: 'refused', id, error: reportError(error) }))
      .finally(() => this.#calls.delete(id));
    this.#calls.set(id, { stop, served });
  }

  async #serve(call: BackendCall, signal: AbortSignal): Promise<unknown> {
    const { backend } = this.#host;
    if (call.method === 'upload') return backend.upload(call.key, call.bytes);
    if (call.method === 'download') return backend.download(call.key);
    if (call.method === 'recall') return backend.memory?.recall(call.once);
    if (call.method === 'remember') return backend.memory?.remember(call.once, call.outcome);
    const onEvent = (event: JobEvent): void => this.announce(event);
    return backend.ask(call.request, { ...this.#options, signal, onEvent });
  }

  #send(message: ToProgram): void {
    this.#worker?.postMessage(message);
  }
}

function explained(error: Error, memoryMb: number): Error {
  if (errorCode(error) !== 'ERR_WORKER_OUT_OF_MEMORY') return error;
  return new BackendError(
    `The job module ran out of its ${memoryMb} MB of heap. Collect less, or raise the stack's ` +
      'driverMemoryMb.',
  );
}

function exited(code: number): Error {
  return new UsageError(`The job module exited with code ${code}. Its log may say why.`);
}
