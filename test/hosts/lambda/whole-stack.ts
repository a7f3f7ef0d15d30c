// The three functions in this process, with real task threads and an S3 server behind them.
import { join } from 'node:path';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { afterAll } from 'vitest';
import { mirroredFiles, noLocalFiles } from '../../../src/backends/aws/local-files/mirror.ts';
import { s3FileSystem, S3Store } from '../../../src/base/store/s3/s3-store.ts';
import { Storage } from '../../../src/base/store/storage.ts';
import { Pool } from '../../../src/base/support/concurrency.ts';
import { TaskHost } from '../../../src/executor/task/host.ts';
import { appStore } from '../../../src/hosts/lambda/driver/app-store.ts';
import { InDriverBackend } from '../../../src/hosts/lambda/driver/in-driver-backend.ts';
import { programRunner } from '../../../src/hosts/lambda/driver/program-runner.ts';
import { taskFunction } from '../../../src/hosts/lambda/task/task-function.ts';
import { root } from '../../support/command.ts';
import { client, store } from './service.ts';

await client.send(new CreateBucketCommand({ Bucket: 'data' }));
/** The bucket behind `s3://data/`. */
export const data = new S3Store(client, 'data');

const storageOf = (appId, file = mirroredFiles(store, appId)) =>
  new Storage(appStore(store, appId), { s3: s3FileSystem(client), file });

const host = new TaskHost({ storage: storageOf, threadPath: join(root, 'dist/thread.js') });
afterAll(() => host.close());
const hosts = new Pool([host]);
const runTask = taskFunction({ store, host });

/** The request of every attempt that has run. */
export const attempts = [];

const lambda = {
  send: ({ input }) =>
    hosts.use(async () => {
      const event = JSON.parse(input.Payload);
      attempts.push(event.request.value);
      const answer = await runTask(event, { getRemainingTimeInMillis: () => 900_000 });
      return { Payload: Buffer.from(JSON.stringify(answer)) };
    }),
  destroy() {},
};

/** One task runs at a time, so a stage's tasks run in partition order. */
export function connect(appId, session, { file, routes, driverUsage } = {}) {
  const storage = storageOf(appId, file);
  async function copy(from, to) {
    const [source, target] = [await storage.locate(from), await storage.locate(to)];
    await target.store.put(target.key, await source.store.get(source.key));
  }
  const tasks = { functionName: 'task', store, maxConcurrency: 1, client: lambda };
  return new InDriverBackend({
    appId,
    storage,
    copy,
    routes,
    tasks: { ...tasks, driverDeadline: session },
    billing: { taskMemoryMb: 1769, driverUsage },
  });
}

export const handle = (appId, request, options, session) =>
  connect(appId, session, { driverUsage: () => session.usage() }).ask(request, options);

export function runnerOf({ deployed, stack = { engine: '1', variables: {} }, routes } = {}) {
  return programRunner({
    master: 'aws://Test',
    driverMemoryMb: 256,
    threadPath: join(root, 'dist/program-thread.js'),
    deployed: { program: deployed },
    stack: () => stack,
    secrets: async () => ({ PASSWORD: 'made-up-password' }),
    connect: (appId, session) =>
      connect(appId, session, { file: noLocalFiles, routes, driverUsage: () => ({}) }),
  });
}
