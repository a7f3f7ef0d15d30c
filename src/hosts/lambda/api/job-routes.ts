import { type Context, Hono } from 'hono';
import * as z from 'zod';
import { pause } from '../../../base/support/abort.ts';
import { JOB_ID } from '../../../backends/aws/jobs/job-id.ts';
import { readLog } from '../../../backends/aws/jobs/job-log.ts';
import { MAX_SMALL_RESULT_BYTES, resultKey } from '../../../backends/aws/jobs/job-result.ts';
import { hasEnded, type JobStatus, type JobSummary } from '../../../backends/aws/wire/http.ts';
import { checked, parseBody } from './input.ts';
import { Refusal } from './refusal.ts';
import type { ApiServices } from './services.ts';
import { startJob, startSubmission } from './start-job.ts';
import { readResumption, readRetry } from './succession.ts';

const listQuery = z.object({
  limit: z.coerce.number().int().min(1).max(100).default(20),
  after: z.string().regex(JOB_ID, 'expected the "next" of the previous page').optional(),
});
const statusQuery = z.object({ wait: z.coerce.number().min(0).max(20).default(0) });
const namedJobFields = z.strictObject({
  args: z.unknown().optional(),
  options: z.unknown().optional(),
});
const logQuery = z.object({ from: z.coerce.number().int().min(0).default(0) });

/** The public routes, under `/jobs`. */
export function jobRoutes(services: ApiServices): Hono {
  const { store, registry, drivers, presign } = services;
  const recordOf = (id: string) =>
    existing(id, () => registry.readAndRecover(id, () => drivers.start(id, { kind: 'resume' })));
  const statusOf = async (id: string) => (await recordOf(id)).status;

  /**
   * Polls the record until the job ends. It polls often at first, so that a short job answers
   * quickly, and then less and less.
   */
  async function statusOnceEnded(id: string, maxWaitMs: number): Promise<JobStatus> {
    const start = performance.now();
    for (;;) {
      const status = await statusOf(id);
      const waited = performance.now() - start;
      if (hasEnded(status) || waited >= maxWaitMs) return status;
      await pause(Math.min(20 + waited / 8, 500, maxWaitMs - waited));
    }
  }

  const carryingOn = (read: typeof readRetry) => async (c: Context) => {
    const body = (await c.req.text()) || '{}';
    const submission = await read(parseBody(body), await recordOf(c.req.param('id')!), services);
    const options = { idempotencyKey: c.req.header('Idempotency-Key') };
    const id = await startSubmission(submission, `${c.req.path} ${body}`, options, services);
    return c.json({ id }, 202);
  };

  return new Hono()
    .post('/', async (c) => {
      const idempotencyKey = c.req.header('Idempotency-Key');
      return c.json({ id: await startJob(await c.req.text(), { idempotencyKey }, services) }, 202);
    })
    .get('/', async (c) => {
      const { limit, after } = checked(listQuery, c.req.query(), 'the query');
      const { jobs, next } = await registry.list(limit, after);
      return c.json({ jobs: jobs.map(summary), next });
    })
    .get('/:id', async (c) => {
      const { wait } = checked(statusQuery, c.req.query(), 'the query');
      return Response.json(await statusOnceEnded(c.req.param('id'), wait * 1000));
    })
    .delete('/:id', async (c) => {
      const id = c.req.param('id');
      return Response.json(await existing(id, () => registry.cancel(id)));
    })
    .post('/:id/retry', carryingOn(readRetry))
    .post('/:id/resume', carryingOn(readResumption))
    .get('/:id/result', async (c) => {
      const status = await statusOf(c.req.param('id'));
      if (status.resultBytes === undefined) throw noResult(status);
      if (status.result !== undefined) return Response.json(status.result);
      const key = resultKey(status.id);
      if (status.resultBytes <= MAX_SMALL_RESULT_BYTES) {
        return new Response(await store.get(key), {
          headers: { 'content-type': 'application/json' },
        });
      }
      const url = await presign('GET', key);
      return c.json({ url }, 303, { location: url });
    })
    .get('/:id/logs', async (c) => {
      const { from } = checked(logQuery, c.req.query(), 'the query');
      return Response.json(await readLog(store, await recordOf(c.req.param('id')), from));
    });
}

/** Has the job's name in its path, and takes no code and no variables, so that IAM can grant it alone. */
export function namedJobRoutes(services: ApiServices): Hono {
  return new Hono().post('/:name', async (c) => {
    const fields = checked(namedJobFields, parseBody((await c.req.text()) || '{}'), 'the body');
    const body = JSON.stringify({ ...fields, job: c.req.param('name') });
    return c.json(
      { id: await startJob(body, { idempotencyKey: c.req.header('Idempotency-Key') }, services) },
      202,
    );
  });
}

/** An id becomes part of an S3 key, so a malformed one is rejected without a look-up. */
async function existing<T>(id: string, find: () => Promise<T | undefined>): Promise<T> {
  const found = JOB_ID.test(id) ? await find() : undefined;
  if (found) return found;
  throw new Refusal('not-found', 'There is no job with this id. GET /jobs lists them.');
}

function summary({
  id,
  name,
  state,
  submittedAt,
  startedAt,
  endedAt,
  cost,
}: JobStatus): JobSummary {
  return { id, name, state, submittedAt, startedAt, endedAt, cost };
}

function noResult(status: JobStatus): Refusal {
  const { id, state } = status;
  const message = hasEnded(status)
    ? `The job ended as ${state}, with no result. GET /jobs/${id} has the details.`
    : `The job is still ${state}. Wait for it with GET /jobs/${id}?wait=20.`;
  return new Refusal('no-result', message);
}
