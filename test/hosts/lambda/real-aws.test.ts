// What passes on any emulator, and would fail on AWS. docs/localstack.md lists the other such tests.
import { setTimeout as sleep } from 'node:timers/promises';
import { InvokeCommand } from '@aws-sdk/client-lambda';
import { HeadObjectCommand } from '@aws-sdk/client-s3';
import { expect, onTestFinished, test, vi } from 'vitest';
import { JobRegistry } from '../../../src/backends/aws/jobs/job-registry.ts';
import { S3Documents } from '../../../src/backends/aws/jobs/s3-documents.ts';
import { createLambdaClient } from '../../../src/hosts/lambda/common/lambda-client.ts';
import { taskFunction } from '../../../src/hosts/lambda/task/task-function.ts';
import { createS3Client } from '../../../src/base/store/s3/s3-client.ts';
import { serve } from './http-server.ts';
import { startService } from './service.ts';

async function answering(answer) {
  const { endpoint, requests } = await serve(answer);
  for (const service of ['S3', 'LAMBDA']) vi.stubEnv(`AWS_ENDPOINT_URL_${service}`, endpoint);
  onTestFinished(() => void vi.unstubAllEnvs());
  return requests;
}

test("the HTTPS pools are wide, fit in Lambda's descriptors, and give up on a stall", async () => {
  await answering((_, response) => response.end());
  const [lambdaClient, s3Client] = [createLambdaClient({ maxAttempts: 1 }), createS3Client()];
  await lambdaClient.send(new InvokeCommand({ FunctionName: 'task' }));
  await s3Client.send(new HeadObjectCommand({ Bucket: 'bucket', Key: 'key' }));
  const [lambda, s3] = [lambdaClient, s3Client].map(({ config }) =>
    config.requestHandler.httpHandlerConfigs(),
  );
  expect(lambda.httpsAgent.maxSockets).toBeGreaterThanOrEqual(500);
  expect(lambda.httpsAgent.maxSockets + s3.httpsAgent.maxSockets).toBeLessThan(1000);
  expect(lambda.socketTimeout).toBeGreaterThan(900_000);
  expect(s3.socketTimeout).toBeLessThan(60_000);
});

test('a conditional write that races with another is sent again', async () => {
  const failure = (code) => `<Error><Code>${code}</Code></Error>`;
  const requests = await answering(({ method, index }, response) => {
    if (method === 'GET') return response.writeHead(404).end(failure('NoSuchKey'));
    return index > 0
      ? response.end()
      : response.writeHead(409).end(failure('ConditionalRequestConflict'));
  });
  const registry = new JobRegistry(new S3Documents(createS3Client(), 'bucket'));
  expect((await registry.register(registry.newId(), 'name')).state).toBe('queued');
  const writes = requests.filter(({ method }) => method === 'PUT');
  expect(writes.map(({ headers }) => headers['if-none-match'])).toEqual(['*', '*']);
});

test('the handlers leave nothing behind to wake up in a later invoke', async () => {
  const { submit, deliver, events, documents } = startService(async () => null);
  await submit();
  await deliver(events[0]);
  const store = { stat: vi.fn() };
  const task = taskFunction({ store, host: { run: async () => ({ status: 'succeeded' }) } });
  await task({ invokeId: 'a', request: { value: {} } }, { getRemainingTimeInMillis: () => 9e5 });

  const read = vi.spyOn(documents, 'read');
  // Both check on their work once a second.
  await sleep(1500);
  expect(read).not.toHaveBeenCalled();
  expect(store.stat).not.toHaveBeenCalled();
});

test('a stop check that outlasts its task leaves no heartbeat', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const after = (ms, value?) => new Promise((resolve) => setTimeout(resolve, ms, value));
  const store = { stat: vi.fn(() => after(10_000)), put: vi.fn() };
  const task = taskFunction({ store, host: { run: () => after(1500, { status: 'succeeded' }) } });
  const event = { invokeId: 'a', request: { value: {} }, unattendedFrom: Date.now() + 5000 };
  const answer = task(event, { getRemainingTimeInMillis: () => 9e5 });
  await vi.advanceTimersByTimeAsync(20_000);
  expect(await answer).toMatchObject({ value: { outcome: { status: 'succeeded' } } });
  expect(store.stat).toHaveBeenCalledOnce();
  expect(store.put).not.toHaveBeenCalled();
});
