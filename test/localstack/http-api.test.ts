import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import { SparkContext } from 'flashover';
import { expect, onTestFinished, test, vi } from 'vitest';
import { PROTOCOL_VERSION } from '../../src/plan/driver-protocol.ts';
import { expectDocumented } from '../aws/openapi.ts';
import { apiUrl, cloud, dataStore } from './cloud.ts';

async function curl(method, route, ...flags) {
  const { AWS_REGION, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY } = cloud.env;
  const { stdout } = await promisify(execFile)('curl', [
    ...['--silent', '--noproxy', '*', '--write-out', '\n%{http_code}'],
    ...['--aws-sigv4', `aws:amz:${AWS_REGION}:execute-api`],
    ...['--user', `${AWS_ACCESS_KEY_ID}:${AWS_SECRET_ACCESS_KEY}`],
    ...['--header', 'Content-Type: application/json'],
    ...['--request', method, ...flags, apiUrl + route],
  ]);
  const [body, status] = stdout.split('\n');
  const answer = { status: Number(status), body: JSON.parse(body) };
  expectDocumented(method, route, answer);
  return answer;
}

test('curl drives every route', async () => {
  const key = `${randomUUID()}/a.txt`;
  await dataStore.put(key, Buffer.from('abc'));
  const address = `s3://${cloud.dataBucket}/${key}`;
  const request = { value: { call: 'list', patterns: [address] } };
  const body = JSON.stringify({ plan: { version: PROTOCOL_VERSION, appId: 'curl', request } });
  const flags = ['--header', `Idempotency-Key: ${randomUUID()}`, '--data', body];

  const submitted = await curl('POST', 'jobs', ...flags);
  expect(submitted.status).toBe(202);
  expect(await curl('POST', 'jobs', ...flags)).toEqual(submitted);
  const { id } = submitted.body;

  await expect
    .poll(async () => (await curl('GET', `jobs/${id}?wait=20`)).body.state, { timeout: 120_000 })
    .toBe('succeeded');
  expect((await curl('GET', `jobs/${id}/result`)).body).toMatchObject([{ address, size: 3 }]);
  expect((await curl('GET', `jobs/${id}/logs`)).body).toEqual({ entries: [], events: [], next: 0 });
  expect((await curl('DELETE', `jobs/${id}`)).body.state).toBe('succeeded');

  // Ids sort newest first, so this page starts at our job whatever other tests have submitted.
  const justNewer = `${id.slice(0, 10)}000000000000`;
  const { jobs } = (await curl('GET', `jobs?after=${justNewer}&limit=5`)).body;
  expect(jobs).toContainEqual(expect.objectContaining({ id, state: 'succeeded' }));
});

test.each([
  ['POST', 'jobs', ['--data', '{'], 400],
  ['POST', 'jobs', [], 400],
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

  const id = await vi.waitUntil(() => runningJobThatPrinted(marker), {
    timeout: 120_000,
    interval: 500,
  });
  expect((await curl('GET', `jobs/${id}/result`)).status).toBe(409);
  expect((await curl('DELETE', `jobs/${id}`)).body.state).toBe('cancelled');
  expect((await ending).message).toContain(`Job ${id} was cancelled`);
});

async function runningJobThatPrinted(text) {
  const { jobs } = (await curl('GET', 'jobs?limit=100')).body;
  for (const { id } of jobs.filter(({ state }) => state === 'running')) {
    const { entries } = (await curl('GET', `jobs/${id}/logs`)).body;
    if (entries[0]?.text.includes(text)) return id;
  }
}
