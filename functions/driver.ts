import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { LambdaDrivers } from '../src/hosts/lambda/common/lambda-drivers.ts';
import { appStore } from '../src/hosts/lambda/driver/app-store.ts';
import { driverFunction } from '../src/hosts/lambda/driver/driver-function.ts';
import { InDriverBackend } from '../src/hosts/lambda/driver/in-driver-backend.ts';
import type { DriverSession } from '../src/hosts/lambda/driver/driver-session.ts';
import { deployedSetting } from '../src/hosts/lambda/driver/reuse/open-reuse.ts';
import { FunctionMeter } from '../src/hosts/lambda/common/function-meter.ts';
import { programRunner } from '../src/hosts/lambda/driver/program-runner.ts';
import { JobRegistry } from '../src/backends/aws/jobs/job-registry.ts';
import { S3Documents } from '../src/backends/aws/jobs/s3-documents.ts';
import { mirroredFiles, noLocalFiles } from '../src/backends/aws/local-files/mirror.ts';
import { prepareProcess } from '../src/hosts/lambda/common/fresh-process.ts';
import { announcer } from '../src/hosts/lambda/common/announcer.ts';
import { secretFetcher } from '../src/hosts/lambda/common/secrets.ts';
import { openStackBucket } from '../src/hosts/lambda/common/stack-bucket.ts';
import {
  namedJobArchive,
  namedJobFile,
  natRoute,
  setting,
} from '../src/backends/aws/wire/settings.ts';
import type { Billing } from '../src/scheduler/job-monitor.ts';
import { Storage, type FileSystem } from '../src/base/store/storage.ts';
import { webHdfsFileSystems } from '../src/base/store/hdfs/webhdfs-store.ts';

prepareProcess();

const { client, name, store, userBuckets, traffic, copy, otherRegionOf } = openStackBucket();
const functionName = setting('FLASHOVER_TASK_FUNCTION');
const tasks = { functionName, store, maxConcurrency: Number(setting('FLASHOVER_MAX_CONCURRENCY')) };
const taskMemoryMb = Number(setting('FLASHOVER_TASK_MEMORY_MB'));
const driverMemoryMb = Number(setting('AWS_LAMBDA_FUNCTION_MEMORY_SIZE'));
const deployed = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

function connect(
  appId: string,
  file: FileSystem,
  driverUsage: Billing['driverUsage'],
  session?: DriverSession,
): InDriverBackend {
  const storage = new Storage(appStore(store, appId), {
    ...webHdfsFileSystems,
    s3: userBuckets,
    file,
  });
  return new InDriverBackend({
    appId,
    storage,
    tasks: { ...tasks, driverDeadline: session },
    billing: { taskMemoryMb, driverUsage },
    copy,
    routes: { nat: natRoute(), otherRegionOf },
  });
}

export const handler = driverFunction({
  store,
  registry: new JobRegistry(
    new S3Documents(client, name),
    Date.now,
    announcer(setting('FLASHOVER_DEPLOYMENT')),
  ),
  drivers: new LambdaDrivers(setting('AWS_LAMBDA_FUNCTION_NAME')),
  handle(appId, request, options, session) {
    const backend = connect(
      appId,
      mirroredFiles(store, appId),
      session?.usage.bind(session),
      session,
    );
    return backend.ask(request, options).finally(() => backend.close());
  },
  runProgram: programRunner({
    master: `aws://${setting('FLASHOVER_STACK')}`,
    driverMemoryMb,
    secrets: secretFetcher(),
    threadPath: deployed('program-thread.mjs'),
    deployed: {
      program: (name) => readFile(deployed(namedJobFile(name))),
      archive: (digest) => readFile(deployed(namedJobArchive(digest))),
    },
    stack: deployedSetting(deployed('program-thread.mjs')),
    // One driver runs all of a program's actions, so its usage is no one action's.
    connect: (appId, session) => connect(appId, noLocalFiles, () => ({}), session),
  }),
  meter: FunctionMeter.ofThisFunction(traffic),
});
