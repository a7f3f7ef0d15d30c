import { randomUUID } from 'node:crypto';
import { setLogSubject } from '../../../base/support/log.ts';
import {
  PROTOCOL_VERSION,
  type DriverReply,
  type DriverRequest,
} from '../../../protocol/plan/driver-protocol.ts';
import type { JobEvent } from '../../../protocol/plan/events.ts';
import type { RunOptions } from '../../../protocol/plan/task.ts';
import { appFolder } from '../../../base/store/layout.ts';
import { reportError } from '../../../base/support/error-report.ts';
import { BackendError } from '../../../base/support/errors.ts';
import type { LambdaContext, DriverEvent, QuickAnswer } from '../../../backends/aws/wire/events.ts';
import type { Plan } from '../../../backends/aws/wire/http.ts';
import { pack, unpack } from '../../../backends/aws/wire/inline-or-stored.ts';
import { FunctionMeter } from '../common/function-meter.ts';
import { workResultOf } from './work-result.ts';
import type { ProgramRunner } from './program-runner.ts';
import { runSession, type JobServices } from './run-session.ts';
import type { DriverSession } from './driver-session.ts';

/**
 * The api function escapes the reply again as it forwards it, and its response must stay under 6
 * MiB.
 */
const MAX_QUICK_REPLY_BYTES = 2 ** 20;

export interface DriverServices extends JobServices {
  readonly handle: (
    appId: string,
    request: DriverRequest,
    options: RunOptions,
    session?: DriverSession,
  ) => Promise<DriverReply>;
  readonly runProgram: ProgramRunner;
  readonly meter?: FunctionMeter;
}

/** The driver function's handler. */
export function driverFunction(
  services: DriverServices,
): (event: DriverEvent, context: LambdaContext) => Promise<QuickAnswer | void> {
  const { store, handle, runProgram, meter: functionMeter = new FunctionMeter() } = services;

  async function runAction(
    { version, appId, request: packedRequest }: Plan,
    session: DriverSession,
  ): Promise<DriverReply> {
    checkPlanVersion(version);
    const request = await unpack(packedRequest, store);
    const journal = request.call === 'run' ? session.journalOf(request.job.stageId) : undefined;
    const onEvent = (event: JobEvent): void =>
      event.type === 'job-ended' ? session.deferUntilEnd(event) : session.options.onEvent(event);
    return handle(appId, request, { ...session.options, onEvent, journal }, session);
  }

  async function answerQuickly(plan: Plan): Promise<QuickAnswer> {
    try {
      const options = { signal: new AbortController().signal, onPrint() {} };
      const reply = await handle(plan.appId, await unpack(plan.request, store), options);
      const key = `${appFolder('results', plan.appId)}/reply-${randomUUID()}`;
      return { status: 'replied', reply: await pack(reply, MAX_QUICK_REPLY_BYTES, store, key) };
    } catch (error) {
      return { status: 'threw', error: reportError(error) };
    }
  }

  return async (event, context) => {
    const meter = functionMeter.begin();
    setLogSubject('jobId' in event ? { job: event.jobId } : {});
    if (event.kind === 'quick-call')
      return { ...(await answerQuickly(event.plan)), usage: meter.usage() };
    return runSession(services, event, { context, meter }, async (work, session) =>
      work.kind === 'job'
        ? workResultOf(await runAction(work.plan, session))
        : { state: 'succeeded', json: await runProgram(work.order, session) },
    );
  };
}

/**
 * The api function checked the version when the job was submitted, but a plan waits in the journal
 * or in Lambda's queue, and the stack may have been deployed again since.
 */
function checkPlanVersion(version: number): void {
  if (version === PROTOCOL_VERSION) return;
  throw new BackendError(
    `The stack was deployed again while this job ran: its plan is in protocol ${version}, and the ` +
      `stack now speaks ${PROTOCOL_VERSION}. Run it again, with the stack's version of flashover.`,
  );
}
