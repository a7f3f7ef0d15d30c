// What EventBridge, Step Functions and Lambda itself ask of the api function, with no HTTP in between.
import {
  failedWithoutDriver,
  isBackingOff,
  LEASE_MS,
  wantedFor,
} from '../../../backends/aws/jobs/job-record.ts';
import {
  type DirectEvent,
  type DriverFailure,
  type StartOrder,
  UNAVAILABLE,
  WANTED_MS,
  type Watched,
} from '../../../backends/aws/wire/direct-events.ts';
import { hasEnded, type JobStatus } from '../../../backends/aws/wire/http.ts';
import { pause } from '../../../base/support/abort.ts';
import { BackendError } from '../../../base/support/errors.ts';
import { MAX_SMALL_RESULT_BYTES, resultKey } from '../../../backends/aws/jobs/job-result.ts';
import { Refusal } from './refusal.ts';
import type { ApiServices } from './services.ts';
import { startJob } from './start-job.ts';

export async function answerDirectly(
  event: DirectEvent,
  services: ApiServices,
): Promise<Watched | undefined> {
  if ('requestPayload' in event) return void (await replaceDriver(event, services));
  if (event.flashover === 'start')
    return { id: await start(event, services).catch(unavailable), hasEnded: false };
  return outcomeOf(await look(event.id, services).catch(unavailable), services);
}

/** A fault of our own is told apart from the job's, so that a state machine tries again. */
function unavailable(error: Error): never {
  throw error instanceof Refusal
    ? error
    : Object.assign(new Error(String(error)), { name: UNAVAILABLE });
}

function start({ job, args, key, isWatched }: StartOrder, services: ApiServices): Promise<string> {
  // A field of an event may be a number or an object, and a job's arguments are text.
  const texts = args.map(({ value }) =>
    typeof value === 'string' ? value : JSON.stringify(value ?? null),
  );
  const options = {
    idempotencyKey: JSON.stringify(key),
    wantedForMs: isWatched ? WANTED_MS : undefined,
  };
  return startJob(JSON.stringify({ job, args: texts }), options, services);
}

async function look(id: string, { registry, drivers }: ApiServices): Promise<JobStatus> {
  await registry.update(id, (record, now) => wantedFor(record, WANTED_MS, now));
  const record = await registry.readAndRecover(id, () => drivers.start(id, { kind: 'resume' }));
  if (record) return record.status;
  throw new Refusal('not-found', `The record of job ${id} has expired.`);
}

/** Throws the job's own error, by which a state machine can catch it. */
async function outcomeOf(status: JobStatus, services: ApiServices): Promise<Watched> {
  const { id } = status;
  if (!hasEnded(status)) return { id, hasEnded: false };
  if (status.state === 'succeeded')
    return { id, hasEnded: true, result: await resultOf(status, services) };
  const { name, message } = status.error ?? {
    name: 'JobCancelled',
    message: `Job ${id} was cancelled.`,
  };
  throw Object.assign(new Error(message), { name });
}

async function resultOf(
  { id, result, resultBytes = 0 }: JobStatus,
  { store }: ApiServices,
): Promise<unknown> {
  if (result !== undefined) return result;
  if (resultBytes > MAX_SMALL_RESULT_BYTES) {
    throw new BackendError(
      `Job ${id} has succeeded, but its result is too large for a state. Get it with "flashover result ${id}", and have the job save large results.`,
    );
  }
  const text = Buffer.from(await store.get(resultKey(id)).catch(unavailable)).toString();
  // An integer that a state would round goes as a string of its digits.
  const exact = text.replace(/"(?:[^"\\]|\\.)*"|-?[\d.]+(?:e[+-]?\d+)?/gi, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
  );
  return JSON.parse(exact);
}

/** Lambda has given up on an event of the driver's. Unless we act, the job waits until someone looks at it. */
async function replaceDriver(
  { requestPayload: { jobId } }: DriverFailure,
  { registry, drivers }: ApiServices,
): Promise<void> {
  if (jobId === undefined) return;
  const record = await registry.read(jobId);
  if (record && !hasEnded(record.status)) {
    // A dead driver's lease looks like a live one's until it has run out.
    await pause(Math.min(record.leaseEnd - Date.now(), LEASE_MS) + 100);
    const latest = await registry.update(jobId, failedWithoutDriver);
    // Lambda retries a failed invoke after a minute.
    if (latest && isBackingOff(latest, Date.now()))
      throw new BackendError(`Job ${jobId} waits for room in the account.`);
    let starting: Promise<void> | undefined;
    await registry.readAndRecover(
      jobId,
      () => (starting = drivers.start(jobId, { kind: 'resume' })),
    );
    await starting;
  }
  await registry.announceEnd(jobId);
}
