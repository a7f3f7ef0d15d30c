import { ProgramHost } from '../../../job-module/host.ts';
import { decodeProgram } from '../../../job-module/program.ts';
import { costOf, invokeUsage, overBudget } from '../../../metrics/cost.ts';
import { Progress } from '../../../metrics/progress.ts';
import { PROGRAM_JOB_ID, type JobEvent } from '../../../plan/events.ts';
import type { RunOptions } from '../../../plan/task.ts';
import type { Backend } from '../../backend.ts';
import { checkingEvery } from '../timing.ts';
import type { ProgramOrder } from '../wire/events.ts';

const COST_CHECK_MS = 2000;
/** The rest is for the scheduler, on the main thread, and for buffers. */
const HEAP_SHARE = 0.6;

export interface ProgramServices {
  readonly master: string;
  readonly driverMemoryMb: number;
  /** The built form of `job-module/thread.ts`. */
  readonly threadPath: string;
  readonly read: (program: ProgramOrder['program']) => Promise<Uint8Array>;
  readonly connect: (appId: string) => Backend;
}

/** Gives what the program returns, as JSON. */
export type ProgramRunner = (
  jobId: string,
  order: ProgramOrder,
  options: RunOptions,
) => Promise<string>;

/** Runs whole job modules in the driver function, whose own time counts towards their cost. */
export function programRunner(services: ProgramServices): ProgramRunner {
  const { master, driverMemoryMb, threadPath, read, connect } = services;
  const memoryMb = Math.floor(HEAP_SHARE * driverMemoryMb);

  return async (jobId, { appId, args, ...order }, options) => {
    const start = Date.now();
    const program = decodeProgram(await read(order.program));
    const backend = connect(appId);
    const progress = new Progress();
    const spent = new AbortController();
    const signal = AbortSignal.any([options.signal, spent.signal]);

    function onEvent(event: JobEvent): void {
      progress.note(event);
      options.onEvent?.(event);
    }

    const host = new ProgramHost(
      { backend, threadPath, memoryMb },
      { ...options, signal, onEvent },
    );

    function chargeForDriver(): void {
      const time = Date.now();
      const cost = costOf([invokeUsage(driverMemoryMb, time - start)]);
      host.announce({ type: 'job-cost', jobId: PROGRAM_JOB_ID, time, cost });
      const { maxCostUsd = Infinity } = order.options;
      if (progress.cost.usd >= maxCostUsd) spent.abort(overBudget(maxCostUsd));
    }

    try {
      const run = { program, args, appId, seed: jobId, options: { ...order.options, master } };
      return await checkingEvery(COST_CHECK_MS, chargeForDriver, () => host.run(run));
    } finally {
      // What cannot be removed now expires, which is no reason to lose the result.
      await backend.stop().catch((error) => console.warn(`Clearing up failed: ${String(error)}`));
      chargeForDriver();
    }
  };
}
