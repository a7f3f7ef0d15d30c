// Jobs that rules and state machines start, and ends that no client is there to see.
import { expect, test, vi } from 'vitest';
import { announcer } from '../../../src/hosts/lambda/common/announcer.ts';
import { secretFetcher } from '../../../src/hosts/lambda/common/secrets.ts';
import { serve } from './http-server.ts';
import { runUntilAborted, startService } from './service.ts';

function stack(runProgram = async () => '1', announce = vi.fn(async () => {})) {
  const service = startService(undefined, { runProgram, jobNames: ['report'], announce });
  const start = (fields) =>
    service.api({ flashover: 'start', job: 'report', args: [], key: 'k', ...fields });
  const announced = () => announce.mock.calls.map(([{ state }]) => state);
  return { ...service, start, announced, watch: (id) => service.api({ flashover: 'watch', id }) };
}

test('an event that comes twice starts one job, whose end is announced once', async () => {
  const runProgram = vi.fn(async ({ args }) => JSON.stringify(args));
  const { start, events, deliver, watch, announced } = stack(runProgram);
  const args = ['a', 7, { b: null }].map((value) => ({ value }));
  const [{ id }, again] = [await start({ args }), await start({ args })];
  expect(again.id).toBe(id);
  expect(await watch(id)).toEqual({ id, hasEnded: false });
  for (const event of events) await deliver(event);
  expect(await watch(id)).toEqual({ id, hasEnded: true, result: ['a', '7', '{"b":null}'] });
  expect(runProgram).toHaveBeenCalledOnce();
  expect(announced()).toEqual(['succeeded']);
});

test('a state gets the error of a failed job, and all the digits of a large integer', async () => {
  const outcomes = [
    () => Promise.reject(new RangeError('too far')),
    async () => '[18446744073709551616,"1",2.5]',
  ];
  const { start, events, deliver, watch } = stack(() => outcomes.shift()());
  const [failing, large] = [await start({ key: 1 }), await start({ key: 2 })];
  for (const event of events) await deliver(event);
  await expect(watch(failing.id)).rejects.toMatchObject({ name: 'RangeError', message: 'too far' });
  expect((await watch(large.id)).result).toEqual(['18446744073709551616', '1', 2.5]);
});

test('a job whose state machine has stopped looking is cancelled', async () => {
  const { start, events, deliver, watch, clock, status, announced } = stack((_, { options }) =>
    runUntilAborted('', {}, options),
  );
  const { id } = await start({ isWatched: true });
  clock.now += 100_000;
  await watch(id);
  clock.now += 100_000;
  const running = deliver(events[0]);
  await vi.waitUntil(async () => (await status(id)).state === 'running');
  await new Promise((resolve) => setTimeout(resolve, 1200));
  expect((await status(id)).state).toBe('running');
  clock.now += 21_000;
  await running;
  await expect(watch(id)).rejects.toMatchObject({ name: 'JobCancelled' });
  expect(announced()).toEqual(['cancelled']);
});

test("an announcement that fails is made on Lambda's retry", async () => {
  const announce = vi.fn().mockRejectedValue(new Error('EventBridge is down'));
  const { start, events, deliver, status } = stack(undefined, announce);
  const { id } = await start();
  await expect(deliver(events[0])).rejects.toThrow('is down');
  expect((await status(id)).state).toBe('succeeded');
  announce.mockReset();
  for (let i = 0; i < 2; i++) await deliver(events[0]);
  expect(announce).toHaveBeenCalledOnce();
});

test.each([
  [undefined, 'failed', ['failed'], 1],
  [{ term: 0, length: 1 }, 'running', [], 2],
])(
  'when Lambda gives up on a driver, with the journal %j, the job is %s',
  async (journal, state, ends, starts) => {
    const { api, start, events, registry, announced } = stack();
    const { id } = await start();
    await registry.update(id, (record, now) => ({
      ...record,
      status: { ...record.status, state: 'running' },
      driverId: 'dead',
      leaseEnd: now - 1,
      journal,
    }));
    await api({ requestContext: { condition: 'RetriesExhausted' }, requestPayload: events[0] });
    expect(announced()).toEqual(ends);
    expect(events).toHaveLength(starts);
    expect((await registry.status(id)).state).toBe(state);
  },
);

test("the named jobs' own route takes no code, no variables and no other job", async () => {
  const { call, events } = stack();
  expect((await call('POST', 'named-jobs/report', { args: ['a'] })).status).toBe(202);
  for (const body of [
    { source: 'export default () => 1' },
    { env: { A: 'b' } },
    { job: 'other' },
  ]) {
    expect((await call('POST', 'named-jobs/report', body)).status).toBe(400);
  }
  expect((await call('POST', 'named-jobs/other')).status).toBe(404);
  expect(events).toMatchObject([{ order: { program: { name: 'report' }, args: ['a'] } }]);
});

test('an entry that EventBridge refuses inside a 200 is a failure', async () => {
  const { endpoint } = await serve((_, response) =>
    response.end('{"FailedEntryCount":1,"Entries":[{"ErrorCode":"InternalFailure"}]}'),
  );
  vi.stubEnv('AWS_ENDPOINT_URL_EVENTBRIDGE', endpoint);
  const time = new Date().toISOString();
  await expect(
    announcer('S/F')({ id: 'j', name: 'n', state: 'failed', submittedAt: time, endedAt: time }),
  ).rejects.toThrow('InternalFailure');
});

test('a secret is fetched once for many tasks, and a failure names it', async () => {
  const { endpoint, requests } = await serve(({ body }, response) =>
    JSON.parse(body).SecretId === 'good'
      ? response.end('{"SecretString":"value"}')
      : response.writeHead(400).end('{"__type":"ResourceNotFoundException"}'),
  );
  vi.stubEnv('AWS_ENDPOINT_URL_SECRETS_MANAGER', endpoint);
  vi.stubEnv('FLASHOVER_SECRETS', '{"KEY":"good"}');
  const secrets = secretFetcher();
  expect([await secrets(), await secrets(), requests.length]).toEqual([
    { KEY: 'value' },
    { KEY: 'value' },
    1,
  ]);
  vi.stubEnv('FLASHOVER_SECRETS', '{"KEY":"gone"}');
  await expect(secretFetcher()()).rejects.toThrow(/secret KEY \(ResourceNotFoundException/);
});
