import type { OnceCall, OnceOutcome } from '../../backends/backend.ts';
import type { ErrorReport } from '../../base/support/errors.ts';
import type { SparkOptions } from '../../protocol/options.ts';
import type { DriverRequest } from '../../protocol/plan/driver-protocol.ts';
import type { JobEvent } from '../../protocol/plan/events.ts';
import type { Printed } from '../../protocol/plan/task.ts';
import type { Program } from './program.ts';

/** One run of a program. Given the same replies to its calls, it must make the same calls again. */
export interface ProgramRun {
  readonly program: Program;
  readonly args: readonly string[];
  readonly options: SparkOptions;
  readonly appId: string;
  /**
   * Samples without an explicit seed derive theirs from this, so that a replay draws the same
   * records.
   */
  readonly seed: string;
  /** When the job began, in milliseconds. */
  readonly startedAt: number;
  /** Variables whose values must never be stored. */
  readonly secrets?: Readonly<Record<string, string>>;
}

export interface ProgramSetup extends ProgramRun {
  /** A temporary folder in which the thread installs the program. */
  readonly folder: string;
  readonly defaultParallelism: number;
}

export type BackendCall =
  | { readonly method: 'upload'; readonly key: string; readonly bytes: Uint8Array }
  | { readonly method: 'download'; readonly key: string }
  | { readonly method: 'recall'; readonly once: OnceCall }
  | { readonly method: 'remember'; readonly once: OnceCall; readonly outcome: OnceOutcome }
  | { readonly method: 'ask'; readonly request: DriverRequest };

export type FromProgram =
  | { readonly kind: 'call'; readonly id: number; readonly call: BackendCall }
  | { readonly kind: 'abort'; readonly id: number; readonly reason: ErrorReport }
  | { readonly kind: 'printed'; readonly printed: Printed }
  | { readonly kind: 'returned'; readonly json: string }
  | { readonly kind: 'threw'; readonly error: ErrorReport };

export type ToProgram =
  | { readonly kind: 'replied'; readonly id: number; readonly value: unknown }
  | { readonly kind: 'refused'; readonly id: number; readonly error: ErrorReport }
  | { readonly kind: 'event'; readonly event: JobEvent };
