import { randomUUID } from 'node:crypto';
import { SparkContext } from 'flashover';
import { expect, onTestFinished, test } from 'vitest';
import { cloud, dataStore, LINKS, RANKS, stackStore } from './cloud.ts';
import { curl, ended, postJob, runningJobThatPrinted } from './curl.ts';

test('curl runs PageRank as a named job, through every route', async () => {
  const key = `${randomUUID()}/links.txt`;
  await dataStore.put(key, Buffer.from(LINKS));
  const body = JSON.stringify({ job: 'page-rank', args: [`s3://${cloud.dataBucket}/${key}`, '2'] });
  const flags = ['--header', `Idempotency-Key: ${randomUUID()}`, '--data', body];

  const submitted = await curl('POST', 'jobs', ...flags);
  expect(submitted.status).toBe(202);
  expect(await curl('POST', 'jobs', ...flags)).toEqual(submitted);
  const { id } = submitted.body;

  const { state, stages, metrics, cost } = await ended(id);
  expect(state).toBe('succeeded');
  expect(stages.length).toBeGreaterThan(3);
  for (const stage of stages) expect(stage).toMatchObject({ succeeded: stage.tasks, running: 0 });
  expect(metrics.inputBytes).toBeGreaterThanOrEqual(LINKS.length);
  expect(cost.invokes).toBe(metrics.attempts + 2);
  expect((await curl('GET', `jobs/${id}/result`)).body).toEqual(RANKS);
  expect((await curl('GET', `jobs/${id}/logs`)).body.events[0].type).toBe('job-started');
  expect((await curl('DELETE', `jobs/${id}`)).body.state).toBe('succeeded');
  expect((await curl('GET', 'jobs?limit=1')).body.jobs).toMatchObject([
    { id, name: 'page-rank', cost },
  ]);
  expect(await stackStore.list(`shuffle/app-${id}`)).toBeUndefined();
});

test("an inline job's large result comes by a redirect", async () => {
  const source = `export default (sc, [end]: string[]) => sc.range(0, +end, 1, 2).map((n) => n + 1).collect()`;
  const id = await postJob({ source, args: ['30000'] });
  await ended(id);
  const { status, body } = await curl('GET', `jobs/${id}/result`);
  expect(status).toBe(303);
  const { pathname, search } = new URL(body.url);
  const numbers = await (await fetch(cloud.env.AWS_ENDPOINT_URL + pathname + search)).json();
  expect(numbers).toEqual(Array.from({ length: 30_000 }, (_, i) => i + 1));
});

test('DELETE stops an endless task and the endless program around it', async () => {
  const source = `export default (sc) => {
    sc.parallelize([1], 1).foreach(() => { for (;;); });
    setTimeout(() => { for (;;); }, 1500);
    return new Promise(() => {});
  }`;
  const id = await postJob({ source });
  const running = async () => (await curl('GET', `jobs/${id}`)).body.stages?.[0]?.running;
  await expect.poll(running, { timeout: 120_000, interval: 500 }).toBe(1);
  expect((await curl('DELETE', `jobs/${id}`)).body.state).toBe('cancelled');
  // The driver reports this only once the attempt and the program have both ended.
  await expect.poll(running, { timeout: 120_000, interval: 500 }).toBe(0);
});

test.each([
  ['POST', 'jobs', ['--data', '{'], 400],
  ['POST', 'jobs', [], 400],
  ['POST', 'jobs', ['--data', '{"job":"unknown"}'], 404],
  ['GET', 'jobs/unknown', [], 404],
  ['GET', '', [], 404],
  ['PUT', 'jobs', [], 405],
])('%s /%s %j is refused with %i', async (method, route, flags, status) => {
  expect(await curl(method, route, ...flags)).toMatchObject({
    status,
    body: { code: expect.any(String) },
  });
});

test("DELETE cancels an endless action, whose earlier output is in the job's log", async () => {
  const sc = new SparkContext({ master: cloud.master });
  onTestFinished(() => sc.stop());
  const marker = `Spinning until cancelled: ${randomUUID()}`;
  const ending = sc
    .parallelize([0, 1], 2)
    .map((partition) => {
      while (partition === 1);
      console.log(marker);
    })
    .count()
    .catch((error) => error);

  const id = await runningJobThatPrinted(marker);
  expect((await curl('GET', `jobs/${id}/result`)).status).toBe(409);
  expect((await curl('DELETE', `jobs/${id}`)).body.state).toBe('cancelled');
  expect((await ending).message).toContain(`Job ${id} was cancelled`);
});
