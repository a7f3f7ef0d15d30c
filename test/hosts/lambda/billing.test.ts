// What a job is charged for, against a server that answers as S3's documents say.
import { afterEach, expect, test, vi } from 'vitest';
import { FunctionMeter } from '../../../src/hosts/lambda/common/function-meter.ts';
import { openStackBucket } from '../../../src/hosts/lambda/common/stack-bucket.ts';
import { transferWarnings } from '../../../src/hosts/lambda/driver/transfer-warning.ts';
import { taskFunction } from '../../../src/hosts/lambda/task/task-function.ts';
import { costOf } from '../../../src/protocol/metrics/cost.ts';
import { serve } from './http-server.ts';

const GB = 2 ** 30;
const DEADLINE = { getRemainingTimeInMillis: () => 900_000 };

afterEach(() => void (vi.unstubAllEnvs(), vi.restoreAllMocks()));

/** The bucket `far` is in another Region. */
async function bucketsAnswering(answer = (_, response) => response.end('x'.repeat(1000))) {
  const { endpoint } = await serve((request, response) => {
    const home = request.url.startsWith('/far') ? 'eu-west-1' : 'us-east-1';
    response.setHeader('x-amz-bucket-region', home).setHeader('etag', '"v"');
    if (request.headers.authorization.includes(`/${home}/`)) return answer(request, response);
    response.writeHead(301).end();
  });
  vi.stubEnv('AWS_ENDPOINT_URL', endpoint);
  vi.stubEnv('FLASHOVER_BUCKET', 'stack');
  return openStackBucket();
}

test('resent requests and pages of a listing count, and those that S3 refuses for its own sake do not', async () => {
  const { store, traffic } = await bucketsAnswering(({ method, index, url }, response) => {
    if (index === 0) return response.socket.resetAndDestroy();
    if (index === 1) return response.writeHead(503).end();
    const more = '<IsTruncated>true</IsTruncated><NextContinuationToken>t</NextContinuationToken>';
    response.end(method === 'GET' ? `<R>${url.includes('continuation') ? '' : more}</R>` : '');
  });
  const meter = new FunctionMeter({ traffic }).begin();
  await store.put('key', Buffer.from('a'));
  await store.list('folder');
  expect(meter.usage().requests).toEqual({ get: 0, put: 2, list: 2, delete: 0 });
  expect(meter.slowDowns()).toBe(1);
});

test.each([
  [undefined, { crossRegionBytes: 1000, natBytes: 0 }],
  ['other-regions', { crossRegionBytes: 1000, natBytes: 1000 }],
  ['all', { crossRegionBytes: 1000, natBytes: 2000 }],
])('with NAT for %s, the transfer is %j', async (nat, transfer) => {
  const { store, userBuckets, traffic } = await bucketsAnswering();
  const meter = new FunctionMeter({ traffic, nat }).begin();
  await store.get('key');
  await userBuckets('far').get('key');
  expect(meter.usage().transfer).toEqual(transfer);
});

test('transfer and the API have their prices', () => {
  expect(costOf([{ transfer: { crossRegionBytes: 100 * GB, natBytes: 0 } }]).usd).toBeCloseTo(2);
  expect(costOf([{ transfer: { crossRegionBytes: 0, natBytes: 100 * GB } }]).usd).toBeCloseTo(4.5);
  expect(costOf([{ apiRequests: 1e6 }]).usd).toBeCloseTo(3.5);
});

test('a job is warned of each charged way that its data would take', async () => {
  const { otherRegionOf } = await bucketsAnswering();
  const splits = ['far', 'near'].map((name) => [
    { address: `s3://${name}/a`, start: 0, end: 100 * GB },
  ]);
  const warningsFor = async (job, nat?) => [
    ...(await transferWarnings(job, { nat, otherRegionOf })).values(),
  ];
  const job = { nodes: [{ kind: 'operator', splits }] };
  expect(await warningsFor({ nodes: [], outputFolder: 's3://near/out' })).toEqual([]);
  expect(await warningsFor(job)).toEqual([expect.stringMatching(/far .*eu-west-1.*up to \$2\.00/)]);
  expect(await warningsFor(job, 'all')).toEqual([
    expect.stringContaining('up to $6.50'),
    expect.stringMatching(/through NAT.*up to \$4\.50.*gateway endpoint/),
  ]);
});

test("a function's start-up is billed to its first task, whose log lines say which it is", async () => {
  const handler = taskFunction({
    store: {},
    host: { run: async () => ({ status: 'threw', error: { message: 'private' }, metrics: {} }) },
    meter: new FunctionMeter({ memoryMb: 1024, startUpMs: 60_000 }),
  });
  vi.stubEnv('AWS_LAMBDA_FUNCTION_NAME', 'task');
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const request = { value: { stageId: 1, partition: 2, attemptNumber: 3 } };
  const run = async () =>
    (await handler({ invokeId: 'i', jobId: 'j', request }, DEADLINE)).value.outcome;
  const [cold, warm] = [await run(), await run()];
  expect([cold, warm].map(({ billed }) => billed.gbSeconds >= 60)).toEqual([true, false]);
  expect(cold.metrics.startUpMs).toBe(60_000);
  const lines = write.mock.calls.map(([line]) => line);
  expect(lines.map((line) => JSON.parse(line))).toMatchObject(
    Array(4).fill({ job: 'j', stage: 1, partition: 2, attempt: 3, level: expect.any(String) }),
  );
  expect(lines.join()).not.toContain('private');
});
