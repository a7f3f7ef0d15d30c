import { keepOrder } from '../../../backends/aws/jobs/job-order.ts';
import { parseBody } from './input.ts';
import { Refusal } from './refusal.ts';
import type { ApiServices } from './services.ts';
import { readSubmission, type Submission } from './submission.ts';

export interface StartOptions {
  readonly idempotencyKey?: string;
  /** The job is cancelled if its caller does not ask after it again within this time. */
  readonly wantedForMs?: number;
}

/** Starts the job that a body of `POST /jobs` describes, and gives its id. */
export async function startJob(
  body: string,
  options: StartOptions,
  services: ApiServices,
): Promise<string> {
  return startSubmission(await readSubmission(parseBody(body), services), body, options, services);
}

/** `request` is what must be the same when an idempotency key is used again. */
export async function startSubmission(
  { name, appIdOf, resumes, claim, prepare }: Submission,
  request: string,
  { idempotencyKey, wantedForMs }: StartOptions,
  { store, registry, drivers }: ApiServices,
): Promise<string> {
  const id = idempotencyKey ? await registry.idFor(idempotencyKey, request) : registry.newId();
  if (id === undefined) {
    throw new Refusal('key-reused', 'This Idempotency-Key came with another body. Use a new key.');
  }
  await claim?.(id);
  const description = { applicationId: appIdOf?.(id), resumes };
  const { state } = await registry.register(id, name, { ...description, wantedForMs });
  // A resent request starts a queued job again, because the first may have failed between
  // registering and starting it.
  if (state !== 'queued') return id;
  const work = await prepare(id);
  if (work.kind === 'program') await keepOrder(store, id, work.order);
  await drivers.start(id, work);
  return id;
}
