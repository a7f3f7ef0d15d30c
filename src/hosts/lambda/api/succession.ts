// Retrying and resuming: both start a new job that carries on a failed or cancelled one.
import * as z from 'zod';
import { readOrder } from '../../../backends/aws/jobs/job-order.ts';
import { type JobRecord, succeededBy } from '../../../backends/aws/jobs/job-record.ts';
import type { ProgramOrder } from '../../../backends/aws/wire/events.ts';
import { hasEnded } from '../../../backends/aws/wire/http.ts';
import { checked } from './input.ts';
import { Refusal } from './refusal.ts';
import type { ApiServices } from './services.ts';
import { type Predecessor, programFields, readSubmission, type Submission } from './submission.ts';

/** A request that has claimed a job, and has not registered its own by then, has died. */
const CLAIM_MS = 60_000;

const retryFields = z.strictObject({ options: programFields.options });

/** The same code and arguments again, with any options that the body gives. */
export async function readRetry(
  body: unknown,
  record: JobRecord,
  services: ApiServices,
): Promise<Submission> {
  const { options } = checked(retryFields, body, 'the body');
  const { order, resumes } = await predecessorOf(record, services);
  const again = { ...order, options: { ...order.options, ...options }, resumes };
  const submission: Submission = {
    name: record.status.name,
    appIdOf: () => order.appId,
    prepare: () => ({ kind: 'program', order: again }),
  };
  return carryingOn(record, submission, services);
}

/** Other code, as in a body of `POST /jobs`. */
export async function readResumption(
  body: unknown,
  record: JobRecord,
  services: ApiServices,
): Promise<Submission> {
  const submission = await readSubmission(body, services, await predecessorOf(record, services));
  return carryingOn(record, submission, services);
}

async function predecessorOf({ status }: JobRecord, { store }: ApiServices): Promise<Predecessor> {
  const { id, state, startedAt, applicationId } = status;
  const refuse = (why: string): Refusal => new Refusal('cannot-resume', `Job ${id} ${why}`);
  if (!hasEnded(status)) throw refuse(`is still ${state}. Wait for it, or cancel it first.`);
  if (state === 'succeeded') throw refuse('has succeeded, so there is nothing left to run.');
  if (applicationId === undefined) {
    throw refuse(
      'is one action of a program that ran elsewhere, or comes from an earlier version of ' +
        'Flashover. Run the program again, with "flashover submit" if it may need a retry.',
    );
  }
  const order: ProgramOrder | undefined = await readOrder(store, id);
  if (!order && status.resumedBy) throw alreadyResumed(id, status.resumedBy);
  if (!order) throw refuse("is older than the stack's scratchLifetime. Submit it as a new job.");
  const jobIds = [id, ...(order.resumes?.jobIds ?? [])];
  return { order, resumes: { jobIds, startedAt: order.resumes?.startedAt ?? startedAt } };
}

/** Only one job may carry another on, since the two would share their data and remove it. */
function carryingOn(
  { status: { id } }: JobRecord,
  submission: Submission,
  { registry }: ApiServices,
): Submission {
  async function claim(successor: string): Promise<void> {
    const { status: { resumedBy } = {}, resumedAt = 0 } = (await registry.read(id)) ?? {};
    const isStale =
      resumedBy !== undefined &&
      Date.now() > resumedAt + CLAIM_MS &&
      !(await registry.read(resumedBy));
    const record = await registry.update(id, (found, now) =>
      found.status.resumedBy === (isStale ? resumedBy : undefined)
        ? succeededBy(found, successor, now)
        : found,
    );
    const winner = record?.status.resumedBy ?? successor;
    if (winner !== successor) throw alreadyResumed(id, winner);
  }
  return { ...submission, resumes: id, claim };
}

function alreadyResumed(id: string, successor: string): Refusal {
  const message = `Job ${id} has been carried on as job ${successor}. If that has failed too, retry or resume that one.`;
  return new Refusal('cannot-resume', message);
}
