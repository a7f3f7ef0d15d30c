import { log, setLogSubject } from '../../../base/support/log.ts';
import type {
  TaskFailure,
  TaskOptions,
  TaskOutcome,
  TaskRequest,
} from '../../../protocol/plan/task.ts';
import type { ObjectStore } from '../../../base/store/object-store.ts';
import { checkingEvery } from '../../../backends/aws/wire/timing.ts';
import {
  HEARTBEAT_MS,
  type LambdaContext,
  type TaskAnswer,
  type TaskEvent,
} from '../../../backends/aws/wire/events.ts';
import { invokeKeys } from '../../../backends/aws/wire/keys.ts';
import {
  MAX_INVOKE_BYTES,
  pack,
  unpack,
  type InlineOrStored,
} from '../../../backends/aws/wire/inline-or-stored.ts';
import type { FunctionMeter, InvokeMeter } from '../common/function-meter.ts';
import type { Secrets } from '../common/secrets.ts';
import { PrintedBuffer } from './printed-buffer.ts';

/** How often a task polls S3 for a stop request. A shorter task never polls. */
const CHECK_MS = 1000;
/**
 * Stopping this long before Lambda's timeout preserves the task's output and the warm environment.
 */
const WIND_DOWN_MS = 4000;

/** A finished task is billed while it waits, and a check may hang for minutes if S3 is out of reach. */
const LAST_CHECK_MS = 1000;

const OUT_OF_TIME: TaskFailure = {
  status: 'timed-out',
  detail: "it reached the task function's time limit",
};
const NOT_WANTED: TaskFailure = { status: 'exited', detail: 'the driver stopped it' };

export interface TaskServices {
  readonly store: ObjectStore;
  readonly secrets?: () => Promise<Secrets>;
  /** Without it, the driver estimates what each invoke has cost. */
  readonly meter?: FunctionMeter;
  readonly host: { run(request: TaskRequest, options: TaskOptions): Promise<TaskOutcome> };
}

/** The task function's handler. */
export function taskFunction({
  store,
  host,
  secrets,
  meter: functionMeter,
}: TaskServices): (
  event: TaskEvent,
  context: LambdaContext,
) => Promise<InlineOrStored<TaskAnswer>> {
  return async ({ invokeId, jobId, request, unattendedFrom = Infinity }, context) => {
    const meter = functionMeter?.begin();
    setLogSubject({ job: jobId });
    const keys = invokeKeys(invokeId);
    const printed = new PrintedBuffer();
    const stop = new AbortController();
    let nextHeartbeat = unattendedFrom;

    async function check(): Promise<void> {
      if (await store.stat(keys.stop)) stop.abort(NOT_WANTED);
      if (Date.now() < nextHeartbeat) return;
      nextHeartbeat = Date.now() + HEARTBEAT_MS;
      await store.put(keys.heartbeat, Buffer.from(String(Date.now())));
    }

    async function run(): Promise<TaskOutcome> {
      try {
        const onPrint = printed.add.bind(printed);
        const task = await unpack(request, store);
        const { stageId: stage, partition, attemptNumber: attempt } = task;
        setLogSubject({ job: jobId, stage, partition, attempt });
        // If Lambda kills the function, this line tells which task its own report is about.
        log('info', 'The attempt has started');
        return await host.run(withSecrets(task, (await secrets?.()) ?? {}), {
          signal: stop.signal,
          onPrint,
        });
      } catch (error) {
        if (stop.signal.aborted) return stop.signal.reason as TaskFailure;
        throw error;
      }
    }

    // The deadline has a timer of its own, so that a slow check cannot make the task miss it.
    const deadline = setTimeout(
      () => stop.abort(OUT_OF_TIME),
      Math.max(CHECK_MS, context.getRemainingTimeInMillis() - WIND_DOWN_MS),
    );
    const outcome = await checkingEvery(CHECK_MS, check, run, {
      lastCheckMs: LAST_CHECK_MS,
    }).finally(() => {
      clearTimeout(deadline);
      // An abandoned check may still come back, and must not say that this task is alive.
      nextHeartbeat = Infinity;
    });
    const { status, metrics } = outcome;
    log(status === 'succeeded' ? 'info' : 'warn', 'The attempt has ended', {
      status,
      durationMs: metrics?.durationMs,
    });
    const answer = { outcome: meter ? metered(outcome, meter) : outcome, printed: printed.entries };
    const maxInlineBytes = Date.now() < unattendedFrom ? MAX_INVOKE_BYTES : 0;
    return pack(answer, maxInlineBytes, store, keys.answer);
  };
}

function metered(outcome: TaskOutcome, meter: InvokeMeter): TaskOutcome {
  const metrics = outcome.metrics && {
    ...outcome.metrics,
    startUpMs: meter.startUpMs || undefined,
    slowDowns: meter.slowDowns() || undefined,
  };
  return { ...outcome, metrics, billed: meter.usage() };
}

/** The secrets join the request only here, in this function's memory. */
function withSecrets(request: TaskRequest, secrets: Secrets): TaskRequest {
  if (Object.keys(secrets).length === 0) return request;
  const { code } = request;
  const environment = { isWhole: false, variables: { ...secrets, ...code.environment?.variables } };
  return { ...request, code: { ...code, environment } };
}
