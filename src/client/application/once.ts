// Runs a piece of a job module once for the job, however many drivers run the module.
import type { JobMemory, OnceOutcome } from '../../backends/backend.ts';
import { AsyncScope } from '../../base/support/async-scope.ts';
import { sha256 } from '../../base/support/digest.ts';
import { reportError, reviveError } from '../../base/support/error-report.ts';
import { type ErrorReport, UsageError } from '../../base/support/errors.ts';
import { sourceOf } from '../../closures/runtime/origin.ts';
import { deserialize, serialize } from '../../data/records/clone.ts';

type Outcome = { readonly value: unknown } | { readonly error: ErrorReport };

export class Once {
  readonly #memory: JobMemory | undefined;
  readonly #digestOf: (fn: object) => string | undefined;
  readonly #inside = new AsyncScope<{ isRunning: boolean }>();
  readonly #callCounts = new Map<string, number>();

  /** A program without a memory is never resumed, and gets the same copies and errors all the same. */
  constructor(memory: JobMemory | undefined, digestOf: (fn: object) => string | undefined) {
    this.#digestOf = digestOf;
    this.#memory = memory;
  }

  async run<T>(fn: () => T): Promise<Awaited<T>> {
    this.refuseInside('once');
    const call = { name: this.#nameOf(fn), digest: this.#memory && this.#digestOf(fn) };
    let bytes = await this.#memory?.recall(call);
    if (!bytes) {
      const outcome = await this.#outcomeOf(fn);
      await this.#memory?.remember(call, outcome);
      ({ bytes } = outcome);
    }
    const outcome = deserialize(bytes) as Outcome;
    if ('error' in outcome) throw reviveError(outcome.error);
    return outcome.value as Awaited<T>;
  }

  /** A later driver skips the function, so nothing that the job counts may happen inside it. */
  refuseInside(what: string): void {
    if (!this.#inside.current?.isRunning) return;
    throw new UsageError(
      `The function given to once cannot use ${what}. Move that out: an action's result is recorded anyway.`,
    );
  }

  /** Calls that run side by side may come in another order under the next driver, so the source is part of the name. */
  #nameOf(fn: object): string {
    const source = sha256(sourceOf(fn)).slice(0, 16);
    const count = this.#callCounts.get(source) ?? 0;
    this.#callCounts.set(source, count + 1);
    return `${source} ${count}`;
  }

  async #outcomeOf(fn: () => unknown): Promise<OnceOutcome> {
    let value: unknown;
    // A timer or a server that the function leaves behind keeps this, and is free to use the context.
    const call = { isRunning: true };
    try {
      value = await this.#inside.run(call, fn);
    } catch (error) {
      return failure(error);
    } finally {
      call.isRunning = false;
    }
    try {
      return { bytes: serialize({ value } satisfies Outcome), hasFailed: false };
    } catch (cause) {
      const error = new UsageError(
        `The result of once cannot be recorded (${String(cause)}). Return plain data.`,
      );
      return failure(error);
    }
  }
}

function failure(error: unknown): OnceOutcome {
  return { bytes: serialize({ error: reportError(error) } satisfies Outcome), hasFailed: true };
}
