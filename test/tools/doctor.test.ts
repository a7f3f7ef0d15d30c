// `doctor`, against the real routes and functions.
import { expect, test } from 'vitest';
import { serve } from '../hosts/lambda/http-server.ts';
import { startService, store } from '../hosts/lambda/service.ts';
import { data, handle } from '../hosts/lambda/whole-stack.ts';
import { command, node } from '../support/command.ts';

async function doctor(...flags) {
  const service = startService(handle, { automatic: true, isRealTime: true });
  const { endpoint } = await serve(async ({ method, url, body, headers }, response) => {
    if (url.includes('account-settings'))
      return response.end('{"AccountLimit":{"UnreservedConcurrentExecutions":10}}');
    const answer = await service.proxy(method, url.slice('/prod/'.length), String(body), headers);
    response.writeHead(answer.statusCode, answer.headers).end(answer.body);
  });
  const env = { AWS_ENDPOINT_URL_LAMBDA: endpoint };
  return node([command, 'doctor', '--master', `${endpoint}/prod`, ...flags], { env });
}

test('it checks a stack, names each cure, and leaves nothing in any bucket', async () => {
  await data.put('private-folder/a.csv', Buffer.from('a'));
  const paths = [
    's3://data/private-folder',
    's3://data/private-typo',
    '--write',
    's3://data/private-folder',
  ];
  const { code, stdout } = await doctor(...paths, '--json');
  const { checks, measurements, costUsd } = JSON.parse(stdout);
  expect(checks.filter(({ status }) => status !== 'passed')).toMatchObject([
    { check: 'Lambda quota', status: 'warning', cure: expect.stringContaining('Service Quotas') },
    { check: 'Reading path 2', status: 'failed', cure: expect.stringContaining('readBuckets') },
  ]);
  expect(checks.map(({ check }) => check)).toContain('Writing path 1');
  expect(code).toBe(1);
  expect(stdout).not.toMatch(/private|127\.0\.0\.1|s3:\/\/data/);
  expect(measurements.slice(1).map(({ measured }) => measured > 0)).toEqual([true, true, true]);
  expect(costUsd).toBeGreaterThan(0);
  expect(await data.list('private-folder')).toMatchObject({ objects: [{ size: 1 }], folders: [] });
  expect((await store.list('')).folders).toEqual(['jobs']);
});

test('it stops at the first thing that nothing can work without', async () => {
  const env = {
    AWS_REGION: '',
    AWS_CONFIG_FILE: '/dev/null',
    AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
  };
  const { code, stdout } = await node([command, 'doctor'], { env });
  expect(code).toBe(1);
  expect(stdout).toMatch(/^Flashover .*\nok +Node: .*\nFAIL +Region: [^]*Set AWS_REGION.*\n$/);
});
