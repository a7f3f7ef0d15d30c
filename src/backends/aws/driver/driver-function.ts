import { randomUUID } from 'node:crypto';
import type { DriverReply, DriverRequest } from '../../../plan/driver-protocol.ts';
import type { RunOptions } from '../../../plan/task.ts';
import { appFolder } from '../../../store/layout.ts';
import type { ObjectStore } from '../../../store/object-store.ts';
import { reportError } from '../../../support/error-report.ts';
import type { JobRegistry } from '../jobs/job-registry.ts';
import type { Deadline, DriverEvent, QuickAnswer } from '../wire/events.ts';
import type { Plan } from '../wire/http.ts';
import { pack, unpack } from '../wire/parcel.ts';
import { endingOf } from './ending.ts';
import type { ProgramRunner } from './program-runner.ts';
import { runJobOnce } from './run-job.ts';

/** The api function passes the reply on, escaped once more, within its own 6 MiB. */
const MAX_QUICK_REPLY_BYTES = 2 ** 20;

export interface DriverServices {
  readonly store: ObjectStore;
  readonly registry: JobRegistry;
  readonly handle: (
    appId: string,
    request: DriverRequest,
    options: RunOptions,
  ) => Promise<DriverReply>;
  readonly runProgram: ProgramRunner;
}

/** The driver function's handler. */
export function driverFunction({
  store,
  registry,
  handle,
  runProgram,
}: DriverServices): (event: DriverEvent, deadline: Deadline) => Promise<QuickAnswer | void> {
  const carryOut = async ({ appId, request }: Plan, options: RunOptions) =>
    handle(appId, await unpack(request, store), options);

  async function answerQuickly(plan: Plan): Promise<QuickAnswer> {
    try {
      const reply = await carryOut(plan, { signal: new AbortController().signal, onPrint() {} });
      const key = `${appFolder('results', plan.appId)}/reply-${randomUUID()}`;
      return { status: 'replied', reply: await pack(reply, MAX_QUICK_REPLY_BYTES, store, key) };
    } catch (error) {
      return { status: 'threw', error: reportError(error) };
    }
  }

  return (event, deadline) => {
    if (event.kind === 'quick-call') return answerQuickly(event.plan);
    const { jobId } = event;
    return runJobOnce({ jobId, store, registry, deadline }, async (options) =>
      event.kind === 'job'
        ? endingOf(await carryOut(event.plan, options))
        : { state: 'succeeded', json: await runProgram(jobId, event.order, options) },
    );
  };
}
