import { randomBytes } from 'node:crypto';
import type { TaskOptions, TaskOutcome, TaskRequest } from '../protocol/plan/task.ts';
import { getOrCreate, indices } from '../base/support/collections.ts';
import { Pool } from '../base/support/concurrency.ts';
import type { CallControl } from './calls/call-control.ts';
import type { Invoker, HandOverOptions } from './invoker.ts';
import type { JobMonitor } from './job-monitor.ts';
import { StorePace } from './store-pace.ts';
import type { StragglerWatch } from './stragglers.ts';

export interface EndedAttempt {
  readonly request: TaskRequest;
  readonly outcome: TaskOutcome;
}

export interface Backups {
  readonly stragglers: StragglerWatch;
  /**
   * Plans a backup attempt, or returns `undefined` if the task's inputs are not all available just
   * now.
   */
  readonly plan: () => TaskRequest | undefined;
}

const SUPERSEDED = new Error('Another attempt of the task has finished first.');

/** The jobs that run side by side on one invoker share its store's rates. */
const paces = new WeakMap<Invoker, StorePace>();

export function newAttemptId(): string {
  return randomBytes(8).toString('hex');
}

/** Sends one job's attempts to the invoker, no more than `concurrency` at once. */
export class Attempts {
  readonly #invoker: Invoker;
  readonly #monitor: JobMonitor;
  readonly #calls: CallControl;
  readonly #options: TaskOptions;
  readonly #slots: Pool<number>;
  readonly #pace: StorePace | undefined;
  readonly #running = new Map<Promise<unknown>, AbortController>();

  constructor(
    invoker: Invoker,
    monitor: JobMonitor,
    calls: CallControl,
    concurrency: number,
    options: TaskOptions,
  ) {
    this.#calls = calls;
    this.#invoker = invoker;
    this.#monitor = monitor;
    this.#options = options;
    this.#slots = new Pool(indices(concurrency));
    const { network } = invoker;
    this.#pace = network && getOrCreate(paces, invoker, () => new StorePace(network));
    options.signal.addEventListener('abort', () => {
      for (const stop of this.#running.values()) stop.abort(options.signal.reason);
    });
  }

  /**
   * Runs an attempt and, if it straggles, a backup. Returns the first success or the last failure.
   */
  async run(
    first: TaskRequest,
    backups: Backups | undefined,
    handOver: HandOverOptions,
  ): Promise<EndedAttempt> {
    const stop = new AbortController();
    let unfinished = 0;
    let endWatch: (() => void) | undefined;
    try {
      return await new Promise((resolve, reject) => {
        const launch = (request: TaskRequest, onStart?: () => void): void => {
          unfinished++;
          this.#invoke(request, stop, request === first ? handOver : {}, onStart).then(
            ({ outcome, durationMs }) => {
              if (outcome.status === 'succeeded') backups?.stragglers.noteFinished(durationMs);
              if (--unfinished === 0 || outcome.status === 'succeeded')
                resolve({ request, outcome });
            },
            (error: Error) => {
              // At a hand-over the backup is stopped, but the first attempt may still answer.
              const isStoppedBackup = request !== first && stop.signal.aborted;
              if (!isStoppedBackup || --unfinished === 0) reject(error);
            },
          );
        };
        launch(first, () => {
          endWatch ??= backups?.stragglers.watch(() => {
            const backup = backups.plan();
            if (backup) launch(backup);
          });
        });
      });
    } finally {
      endWatch?.();
      if (unfinished > 0) stop.abort(SUPERSEDED);
    }
  }

  /** Waits for superseded attempts to stop, so that none writes after the job has ended. */
  async drain(): Promise<void> {
    await Promise.allSettled(this.#running.keys());
  }

  #invoke(
    planned: TaskRequest,
    stop: AbortController,
    { ticket, onHandOver }: HandOverOptions,
    onStart: (() => void) | undefined,
  ): Promise<{ outcome: TaskOutcome; durationMs: number }> {
    const { signal, onPrint } = this.#options;
    const invoke = async (request: TaskRequest) => {
      if (this.#pace && ticket === undefined) await this.#pace.admit(request, stop.signal);
      signal.throwIfAborted();
      stop.signal.throwIfAborted();
      let start = Date.now();
      const outcome = await this.#monitor.attempt(request, ticket !== undefined, (notes) =>
        this.#invoker.invoke(request, {
          signal: stop.signal,
          onPrint,
          ticket,
          onHandOver:
            onHandOver &&
            ((left) => {
              notes.left();
              onHandOver(left);
            }),
          onStart() {
            start = Date.now();
            notes.started();
            onStart?.();
          },
        }),
      );
      this.#pace?.note(request, outcome);
      return { outcome, durationMs: outcome.metrics?.durationMs ?? Date.now() - start };
    };
    const state = { signal: stop.signal, isRunning: ticket !== undefined };
    const attempt = this.#calls.run(planned, state, (request) =>
      this.#slots.use(() => invoke(request)),
    );
    if (signal.aborted) stop.abort(signal.reason);
    this.#running.set(attempt, stop);
    return attempt.finally(() => this.#running.delete(attempt));
  }
}
