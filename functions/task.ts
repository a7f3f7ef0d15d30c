import { fileURLToPath } from 'node:url';
import { FunctionMeter } from '../src/hosts/lambda/common/function-meter.ts';
import { appStore } from '../src/hosts/lambda/driver/app-store.ts';
import { mirroredFiles } from '../src/backends/aws/local-files/mirror.ts';
import { prepareProcess } from '../src/hosts/lambda/common/fresh-process.ts';
import { secretFetcher } from '../src/hosts/lambda/common/secrets.ts';
import { openStackBucket } from '../src/hosts/lambda/common/stack-bucket.ts';
import { taskFunction } from '../src/hosts/lambda/task/task-function.ts';
import { natRoute, setting } from '../src/backends/aws/wire/settings.ts';
import { Storage } from '../src/base/store/storage.ts';
import { webHdfsFileSystems } from '../src/base/store/hdfs/webhdfs-store.ts';
import { TaskHost } from '../src/executor/task/host.ts';

/**
 * The share of the function's memory for the task's heap. The rest is for buffers, which live
 * outside it, and for the host thread.
 */
const HEAP_SHARE = 0.75;

prepareProcess();

const { store, userBuckets, traffic } = openStackBucket();
const host = new TaskHost({
  storage: (appId) =>
    new Storage(appStore(store, appId), {
      ...webHdfsFileSystems,
      s3: userBuckets,
      file: mirroredFiles(store, appId),
    }),
  threadPath: fileURLToPath(new URL('thread.mjs', import.meta.url)),
  memoryMb: Math.floor(HEAP_SHARE * Number(setting('AWS_LAMBDA_FUNCTION_MEMORY_SIZE'))),
});
host.warmUp();

export const handler = taskFunction({
  store,
  host,
  secrets: secretFetcher(),
  meter: FunctionMeter.ofThisFunction(traffic, natRoute()),
});
