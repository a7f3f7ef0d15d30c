/*
 * A worker is two threads: the host, which does all I/O, and a task thread, which runs the user's code.
 *
 * The task thread pulls its records through plain synchronous iterators, which are far faster than
 * async ones. When it needs bytes it posts a call to the host (host-client.ts) and gets a function
 * that blocks, on `Atomics.wait`, until the reply is there. It starts reads well before it needs them,
 * so it seldom waits. The host (task-thread.ts) performs each call with ordinary async I/O
 * (task-services.ts), posts the reply and raises a counter in shared memory, which wakes the thread.
 *
 * Because the host runs none of the user's code, it stays responsive. It can end an endless loop,
 * report an exhausted heap, and abort the uploads and processes that a dead thread leaves behind.
 * The same host serves a local master and a Lambda function.
 */
import { TaskMeter } from './task-meter.ts';
import type { TaskOptions, TaskOutcome, TaskRequest } from '../../protocol/plan/task.ts';
import type { Storage } from '../../base/store/storage.ts';
import { TaskServices } from './task-services.ts';
import { TaskThread } from './task-thread.ts';

export interface TaskHostOptions {
  /** A function, where each application sees other files. */
  readonly storage: Storage | ((appId: string) => Storage);
  /** The built form of `thread.ts`. */
  readonly threadPath: string;
  /** The limit of the thread's heap. */
  readonly memoryMb?: number;
}

const DEFAULT_MEMORY_MB = 2048;

/**
 * Runs tasks, one at a time, on a warm thread. The user's code never runs on the host's own thread,
 * so the host can do I/O meanwhile, and outlives an endless loop or an exhausted heap.
 */
export class TaskHost {
  readonly #options: TaskHostOptions;
  #thread: TaskThread | undefined;
  #lastUsed: TaskThread | undefined;
  /** Whose code the thread ran last. */
  #owner: string | undefined;
  /** Set to a thread whose packages have been set up, or are not in a bundle of the application's own. */
  #dedicated: TaskThread | undefined;

  constructor(options: TaskHostOptions) {
    this.#options = options;
  }

  /** Starts the thread ahead of the first task. */
  warmUp(): void {
    this.#liveThread();
  }

  async run(request: TaskRequest, { signal, onPrint }: TaskOptions): Promise<TaskOutcome> {
    signal.throwIfAborted();
    if (!this.#suits(request)) {
      await this.close();
      signal.throwIfAborted();
    }
    if (runsUsersCode(request)) this.#owner = ownerOf(request);
    const thread = this.#liveThread();
    if (request.code.carried || request.code.wholePackages) this.#dedicated = thread;
    const meter = new TaskMeter(request, { coldStart: thread !== this.#lastUsed });
    this.#lastUsed = thread;
    const { storage } = this.#options;
    const reachable = typeof storage === 'function' ? storage(request.appId) : storage;
    const services = new TaskServices(meter.watch(reachable), onPrint);
    const stop = (): void => thread.cancel();
    signal.addEventListener('abort', stop);
    try {
      const outcome = await thread.run(request, services, onPrint);
      signal.throwIfAborted();
      return { ...outcome, metrics: meter.read(outcome) };
    } finally {
      signal.removeEventListener('abort', stop);
      await services.close();
    }
  }

  async close(): Promise<void> {
    await this.#thread?.close();
  }

  #suits(request: TaskRequest): boolean {
    const thread = this.#thread;
    if (!thread || !runsUsersCode(request)) return true;
    if (thread.timeZone !== process.env.TZ) return false;
    return !(thread.holdsState || thread === this.#dedicated) || this.#owner === ownerOf(request);
  }

  #liveThread(): TaskThread {
    const { threadPath, memoryMb = DEFAULT_MEMORY_MB } = this.#options;
    if (!this.#thread?.isAlive) this.#thread = new TaskThread(threadPath, memoryMb);
    return this.#thread;
  }
}

/** When an application's bundle grows, its packages are loaded anew, and have lost their set-up. */
function ownerOf({ appId, code }: TaskRequest): string {
  const { generation, packages, wholePackages, carried } = code;
  return JSON.stringify([appId, generation, packages, wholePackages, carried?.digest]);
}

function runsUsersCode({ output }: TaskRequest): boolean {
  return output.kind !== 'merge' && output.kind !== 'publish';
}
