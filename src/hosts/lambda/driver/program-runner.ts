import { ProgramHost } from '../../job-module/host.ts';
import { costOf, overBudget } from '../../../protocol/metrics/cost.ts';
import { type JobEvent, PROGRAM_JOB_ID } from '../../../protocol/plan/events.ts';
import { checkingEvery } from '../../../backends/aws/wire/timing.ts';
import type { ProgramOrder } from '../../../backends/aws/wire/events.ts';
import type { Secrets } from '../common/secrets.ts';
import type { DriverSession } from './driver-session.ts';
import type { InDriverBackend } from './in-driver-backend.ts';
import { type DeployedJobs, pinnedProgram } from './pinned-program.ts';
import { resumeProgram, type RunFromStart } from './replay/resume-program.ts';
import type { StackSetting } from './reuse/open-reuse.ts';

const COST_CHECK_MS = 2000;
/**
 * The share of the function's memory for the program's heap. The rest is for the scheduler on the
 * main thread, and for buffers.
 */
const HEAP_SHARE = 0.6;

export interface ProgramServices {
  readonly master: string;
  readonly driverMemoryMb: number;
  /** The built form of `job-module/thread.ts`. */
  readonly threadPath: string;
  readonly deployed: DeployedJobs;
  readonly stack: () => StackSetting;
  readonly secrets?: () => Promise<Secrets>;
  readonly connect: (appId: string, session: DriverSession) => InDriverBackend;
}

/** Runs a job module, and returns its result as JSON. */
export type ProgramRunner = (order: ProgramOrder, session: DriverSession) => Promise<string>;

/** Runs whole job modules in the driver function, whose own time counts towards their cost. */
export function programRunner(services: ProgramServices): ProgramRunner {
  const { master, driverMemoryMb, threadPath, deployed, connect } = services;
  const memoryMb = Math.floor(HEAP_SHARE * driverMemoryMb);

  function hosted(order: ProgramOrder, session: DriverSession, bill: () => JobEvent): RunFromStart {
    const { appId, args, resumes } = order;
    const { maxCostUsd = Infinity } = order.options;

    return async (backend, options) => {
      const spent = new AbortController();
      const signal = AbortSignal.any([options.signal, spent.signal]);
      const host = new ProgramHost({ backend, threadPath, memoryMb }, { ...options, signal });

      function chargeForDriver(): void {
        host.announce(bill());
        if (session.progress.cost.usd >= maxCostUsd) spent.abort(overBudget(maxCostUsd));
      }

      const run = {
        program: await pinnedProgram(order, session, deployed),
        args,
        appId,
        seed: resumes?.jobIds.at(-1) ?? session.jobId,
        secrets: await services.secrets?.(),
        startedAt: Date.parse(resumes?.startedAt ?? session.startedAt),
        options: { ...order.options, master },
      };
      return checkingEvery(COST_CHECK_MS, chargeForDriver, () => host.run(run));
    };
  }

  return async (order, session) => {
    const earlier = session.progress.costOfRunning(PROGRAM_JOB_ID) ?? {};
    const bill = (): JobEvent => {
      const cost = costOf([earlier, session.usage()]);
      return { type: 'job-cost', jobId: PROGRAM_JOB_ID, time: Date.now(), cost };
    };
    const backend = connect(order.appId, session);
    try {
      const job = { order, session, backend, stack: services.stack() };
      return await resumeProgram(job, hosted(order, session, bill));
    } finally {
      backend.close();
      session.options.onEvent(bill());
    }
  };
}
