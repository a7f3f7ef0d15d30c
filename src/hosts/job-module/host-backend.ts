import type { MessagePort } from 'node:worker_threads';
import type { Backend, JobMemory } from '../../backends/backend.ts';
import type {
  DriverCall,
  DriverReply,
  DriverRequest,
} from '../../protocol/plan/driver-protocol.ts';
import type { RunOptions } from '../../protocol/plan/task.ts';
import { reportError, reviveError } from '../../base/support/error-report.ts';
import type { BackendCall, FromProgram, ToProgram } from './thread-protocol.ts';

type Answer = Exclude<ToProgram, { kind: 'event' }>;

/**
 * The back end that a job module sees on its own thread. It forwards each call to the
 * `ProgramHost`.
 */
export class HostBackend implements Backend {
  readonly defaultParallelism: number;
  readonly memory: JobMemory = {
    recall: (once) => this.#call({ method: 'recall', once }),
    remember: (once, outcome) => this.#call({ method: 'remember', once, outcome }),
  };
  readonly #port: MessagePort;
  readonly #waiting = new Map<number, (answer: Answer) => void>();
  #nextId = 0;

  constructor(port: MessagePort, defaultParallelism: number) {
    this.defaultParallelism = defaultParallelism;
    this.#port = port.on('message', (message: ToProgram) => {
      if (message.kind !== 'event') this.#waiting.get(message.id)?.(message);
    });
  }

  upload(key: string, bytes: Uint8Array): Promise<void> {
    return this.#call({ method: 'upload', key, bytes });
  }

  download(key: string): Promise<Uint8Array> {
    return this.#call({ method: 'download', key });
  }

  ask<C extends DriverCall>(
    request: DriverRequest<C> & { readonly call: C },
    { signal }: RunOptions,
  ): Promise<DriverReply<C>> {
    return this.#call({ method: 'ask', request: request as DriverRequest }, signal);
  }

  /**
   * Does nothing. The host cleans up, because it must do so even if the program never calls this.
   */
  async stop(): Promise<void> {}

  async #call<T>(call: BackendCall, signal?: AbortSignal): Promise<T> {
    const id = this.#nextId++;
    const abort = () => this.#send({ kind: 'abort', id, reason: reportError(signal!.reason) });
    signal?.addEventListener('abort', abort);
    // The port keeps the thread alive only while a call is pending. So a program that awaits a
    // promise that can never settle exits, instead of hanging.
    this.#port.ref();
    this.#send({ kind: 'call', id, call });
    const answer = await new Promise<Answer>((resolve) => this.#waiting.set(id, resolve));
    this.#waiting.delete(id);
    if (this.#waiting.size === 0) this.#port.unref();
    signal?.removeEventListener('abort', abort);
    if (answer.kind === 'refused') throw reviveError(answer.error);
    return answer.value as T;
  }

  #send(message: FromProgram): void {
    this.#port.postMessage(message);
  }
}
