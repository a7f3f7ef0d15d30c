import { once } from 'node:events';
import { apiFunction } from '../../../src/hosts/lambda/api/api-function.ts';
import { presigner } from '../../../src/hosts/lambda/api/presign.ts';
import { driverFunction } from '../../../src/hosts/lambda/driver/driver-function.ts';
import { JobRegistry } from '../../../src/backends/aws/jobs/job-registry.ts';
import { PROTOCOL_VERSION } from '../../../src/protocol/plan/driver-protocol.ts';
import { S3Store } from '../../../src/base/store/s3/s3-store.ts';
import { startS3Server } from '../../base/store/s3-server.ts';
import { MemoryDocuments } from './memory-documents.ts';
import { expectDocumented } from './openapi.ts';

export const { client, bucket } = await startS3Server();
export const store = new S3Store(client, bucket);

export const planOf = (value = { call: 'run', job: { stageId: 0 } }) => ({
  version: PROTOCOL_VERSION,
  appId: 'app-1',
  request: { value },
});

/** Stands in for the engine's driver on a job that never ends by itself. */
export async function runUntilAborted(_appId, _request, { signal }) {
  await once(signal, 'abort');
  throw signal.reason;
}

/**
 * The api and driver functions in this process, with `handle` in the engine's place. A job's event
 * waits in `events` for `deliver`, unless `automatic` is set. A job that may take more than a few
 * seconds needs `isRealTime`, since its lease is never renewed while `clock` stands still.
 */
export function startService(
  handle,
  { automatic = false, runProgram, jobNames = [], announce, isRealTime = false } = {},
) {
  const clock = { now: Date.now(), remaining: 900_000 };
  const documents = new MemoryDocuments();
  const registry = new JobRegistry(documents, isRealTime ? Date.now : () => clock.now, announce);
  const deliver = (event) => driver(event, { getRemainingTimeInMillis: () => clock.remaining });
  const events = [];
  const drivers = {
    async start(jobId, work) {
      events.push({ ...work, jobId });
      if (automatic) void deliver(events.at(-1));
    },
    callQuickly: (plan) => deliver({ kind: 'quick-call', plan }),
  };
  const driver = driverFunction({ store, registry, drivers, handle, runProgram });
  const presign = presigner(client, bucket);
  const api = apiFunction({ store, registry, drivers, presign, jobNames, taskDiskMb: 512 });

  /** Calls the api function as API Gateway does. */
  function proxy(httpMethod, route, body, headers) {
    const [path, query] = route.split('?');
    return api({
      httpMethod,
      path: `/${path}`,
      pathParameters: path ? { proxy: path } : null,
      queryStringParameters: query ? Object.fromEntries(new URLSearchParams(query)) : null,
      headers: headers ?? null,
      body: body ?? null,
      requestContext: { identity: { userArn: 'arn:aws:iam::1:user/ada' } },
    });
  }

  async function call(method, route, body?, headers?) {
    const text = typeof body === 'object' ? JSON.stringify(body) : body;
    const sent = await proxy(method, route, text, headers);
    const answer = { status: sent.statusCode, headers: sent.headers, body: JSON.parse(sent.body) };
    expectDocumented(method, route, answer);
    return answer;
  }

  const submit = async (headers?) =>
    (await call('POST', 'jobs', { plan: planOf() }, headers)).body.id;
  const status = async (id) => (await call('GET', `jobs/${id}`)).body;
  return {
    api,
    registry,
    call,
    proxy,
    submit,
    status,
    deliver,
    events,
    drivers,
    documents,
    clock,
  };
}
