import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createApi } from '../../../src/hosts/lambda/api/api.ts';
import { PROTOCOL_VERSION } from '../../../src/protocol/plan/driver-protocol.ts';
import { paths, validation } from './openapi.ts';
import { planOf, startService } from './service.ts';

const PRIVATE = `private/v${PROTOCOL_VERSION}`;
const UNKNOWN = 'jobs/000000000-000000000000';
const withPlan = (fields) => ({ plan: { ...planOf(), ...fields } });
const uploadedAt = (key) => ({ program: { version: PROTOCOL_VERSION, appId: 'app-1', key } });

test('the OpenAPI document is valid, and has exactly the public routes', () => {
  expect(validation).toEqual({ valid: true });
  const served = createApi({})
    .routes.filter(({ path }) => !path.startsWith('/private'))
    .map(({ method, path }) => `${method} ${path.replace(/:(\w+)/, '{$1}')}`);
  const documented = Object.entries(paths).flatMap(([path, { parameters, ...methods }]) => {
    expect(parameters !== undefined).toBe(path.includes('{'));
    return Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`);
  });
  expect(served.sort()).toEqual(documented.sort());
});

test('a job goes from queued to its result and log', async () => {
  const { call, submit, status, deliver, events } = startService(
    async (_app, _request, options) => {
      options.onPrint({ stream: 'stdout', text: 'hello\n' });
      return { status: 'succeeded' };
    },
  );
  const id = await submit();
  expect(await status(id)).toMatchObject({ id, state: 'queued' });
  expect(await call('GET', `jobs/${id}/result`)).toMatchObject({
    status: 409,
    body: { message: expect.stringContaining('still queued') },
  });

  const [waited] = await Promise.all([call('GET', `jobs/${id}?wait=20`), deliver(events[0])]);
  expect(waited.body).toMatchObject({ state: 'succeeded', logEnd: 1 });
  expect((await call('GET', `jobs/${id}/result`)).body).toEqual({ status: 'succeeded' });
  expect((await call('GET', `jobs/${id}/logs`)).body).toEqual({
    entries: [{ stream: 'stdout', text: 'hello\n' }],
    events: [],
    next: 1,
  });
  expect((await call('GET', `jobs/${id}/logs?from=1`)).body).toEqual({
    entries: [],
    events: [],
    next: 1,
  });
  expect((await call('DELETE', `jobs/${id}`)).body.state).toBe('succeeded');
});

test('a large result comes by a redirect, which the log never shows', async () => {
  vi.stubEnv('AWS_LAMBDA_FUNCTION_NAME', 'api');
  const log = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => void (log.mockRestore(), vi.stubEnv('AWS_LAMBDA_FUNCTION_NAME', undefined)));
  const result = ['x'.repeat(100_000)];
  const { call, submit, deliver, events } = startService(async () => result);
  const id = await submit();
  await deliver(events[0]);
  const { status, headers } = await call('GET', `jobs/${id}/result`);
  expect(status).toBe(303);
  expect(await (await fetch(headers.location)).json()).toEqual(result);
  expect(JSON.parse(log.mock.lastCall[0])).toEqual({
    time: expect.any(String),
    level: 'info',
    message: 'A request has been answered',
    job: id,
    method: 'GET',
    path: `/jobs/${id}/result`,
    status: 303,
    caller: 'arn:aws:iam::1:user/ada',
  });
});

test('jobs are listed newest first, a page at a time', async () => {
  const { call, submit, clock } = startService();
  const ids = [];
  for (const step of [1, 1, 35, 1e6, 1e11]) {
    clock.now += step;
    ids.unshift(await submit());
  }
  const first = (await call('GET', 'jobs?limit=3')).body;
  const second = (await call('GET', `jobs?limit=2&after=${first.next}`)).body;
  expect([...first.jobs, ...second.jobs].map(({ id }) => id)).toEqual(ids);
  expect(second.next).toBeUndefined();
});

describe('an Idempotency-Key', () => {
  const headers = { 'idempotency-key': '../ключ 1' };

  test('makes racing resends one job', async () => {
    const { call, submit, documents } = startService();
    const ids = await Promise.all([submit(headers), submit(headers), submit(headers)]);
    expect(new Set(ids).size).toBe(1);
    expect((await call('GET', 'jobs')).body.jobs).toHaveLength(1);
    for (const [key, text] of documents.texts) {
      expect(key).toMatch(/^jobs\/(keys|records)\/[\w-]+$/);
      expect(text).toMatch(/^\{"format":1,/);
    }
  });

  test('lets a resend finish a submission that broke halfway', async () => {
    const { call, submit, drivers, events } = startService();
    vi.spyOn(drivers, 'start').mockRejectedValueOnce(new Error('Lambda is down'));
    vi.spyOn(console, 'error').mockImplementationOnce(() => {});
    expect((await call('POST', 'jobs', withPlan(), headers)).status).toBe(503);
    const jobId = await submit(headers);
    expect(events).toMatchObject([{ jobId }]);
    expect((await call('GET', 'jobs')).body.jobs).toHaveLength(1);
  });

  test('cannot be used for another body', async () => {
    const { call, submit } = startService();
    await submit(headers);
    expect((await call('POST', 'jobs', withPlan({ appId: 'other' }), headers)).status).toBe(422);
  });
});

test.each([
  ['POST', 'jobs', undefined, 400, 'Send the body as JSON'],
  ['POST', 'jobs', '{"plan":', 400, 'Send the body as JSON'],
  ['POST', 'jobs', 'null', 400, 'Correct the body'],
  ['POST', 'jobs', {}, 400, 'Send either {"job"'],
  ['POST', 'jobs', { job: 'a', source: 'b' }, 400, 'Send either {"job"'],
  ['POST', 'jobs', { job: '../a' }, 404, 'no job of that name'],
  ['POST', 'jobs', { job: 'a', args: [1] }, 400, '"args.0" in the body: expected a string'],
  ['POST', 'jobs', { job: 'a', arg: [] }, 400, 'Unrecognized key: "arg"'],
  ['POST', 'jobs', { job: 'a', options: { maxCostUsd: 0 } }, 400, '"options.maxCostUsd"'],
  [
    'POST',
    'jobs',
    { source: 'export default (' },
    400,
    'does not compile: Unexpected token (1:17)',
  ],
  ['POST', 'jobs', { source: 'const a = 1;' }, 400, 'exports no job'],
  ['POST', 'jobs', { source: 'import "lodash";' }, 400, 'and flashover, not lodash'],
  ['POST', 'jobs', { source: 'export * from "./a.js";' }, 400, 'and flashover, not ./a.js'],
  ['POST', 'jobs', { source: 'export default (a) => import(a);' }, 400, 'not a computed name'],
  ['POST', 'jobs', uploadedAt('code/app-2/program'), 400, 'under code/app-1/'],
  ['POST', 'jobs', withPlan({ appId: '../jobs' }), 400, '"appId"'],
  ['POST', 'jobs', withPlan({ request: { value: { call: 'other' } } }), 400, '"request'],
  ['POST', 'jobs', withPlan({ request: { key: 'jobs/records/a' } }), 400, 'under data/app-1/'],
  ['POST', 'jobs', { plan: { version: PROTOCOL_VERSION + 1 } }, 400, 'deploy the stack again'],
  ['POST', 'jobs', withPlan({ padding: 'é'.repeat(140_000) }), 413, 'Put large data in S3'],
  ['GET', 'jobs?limit=0', undefined, 400, '"limit" in the query'],
  ['GET', 'jobs?after=../x', undefined, 400, 'previous page'],
  ['GET', `${UNKNOWN}?wait=soon`, undefined, 400, '"wait" in the query'],
  ['GET', `${UNKNOWN}?wait=29`, undefined, 400, '"wait" in the query'],
  ['GET', `${UNKNOWN}/logs?from=-1`, undefined, 400, '"from" in the query'],
  ['GET', UNKNOWN, 'a body', 404, 'no job with this id'],
  ['GET', `${UNKNOWN}/result`, undefined, 404, 'no job with this id'],
  ['GET', `${UNKNOWN}/logs`, undefined, 404, 'no job with this id'],
  ['DELETE', UNKNOWN, undefined, 404, 'no job with this id'],
  ['GET', 'jobs/..%2Fkeys%2Fa', undefined, 404, 'no job with this id'],
  ['GET', '', undefined, 404, 'no such route'],
  ['PUT', 'jobs', undefined, 405, 'Use GET, POST'],
  ['POST', 'private/v0/uploads', {}, 400, 'upgrade flashover'],
  ['POST', `${PRIVATE}/calls`, planOf({ call: 'run' }), 400, '"value.call"'],
])('refusal %#: %s %s', async (method, route, body, status, advice) => {
  const { call, documents } = startService();
  expect(await call(method, route, body)).toMatchObject({
    status,
    body: { message: expect.stringContaining(advice) },
  });
  expect(documents.texts.size).toBe(0);
});

test.each([
  ['uploads', 'jobs/records/a'],
  ['uploads', 'results/app-1/a'],
  ['uploads', 'code/app-10/a'],
  ['uploads', 'code/app-1/../../jobs/records/a'],
  ['uploads', 'code/app-1/%2e%2e/a'],
  ['uploads', 'code/app-1/'],
  ['downloads', 'code/app-1/a'],
  ['downloads', 'results/app-2/a'],
  ['downloads', 'results/app-1/files/../../app-2/a'],
])('%s signs nothing for %s', async (route, key) => {
  const { status } = await startService().call('POST', `${PRIVATE}/${route}`, {
    appId: 'app-1',
    key,
  });
  expect(status).toBe(400);
});

test("an upload's URL carries no checksum, which would be an empty body's", async () => {
  const request = { appId: 'app-1', key: 'code/app-1/a' };
  const { body } = await startService().call('POST', `${PRIVATE}/uploads`, request);
  expect(body.url).toContain('/code/app-1/a?');
  expect(body.url).not.toMatch(/checksum/i);
});
