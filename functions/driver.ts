import { appStore } from '../src/backends/aws/driver/app-store.ts';
import { driverFunction } from '../src/backends/aws/driver/driver-function.ts';
import { LambdaInvoker } from '../src/backends/aws/driver/lambda-invoker.ts';
import { JobRegistry } from '../src/backends/aws/jobs/job-registry.ts';
import { S3Documents } from '../src/backends/aws/jobs/s3-documents.ts';
import { openStackBucket } from '../src/backends/aws/stack-bucket.ts';
import { setting } from '../src/backends/aws/wire/settings.ts';
import { Driver } from '../src/scheduler/driver.ts';
import { Storage } from '../src/store/storage.ts';

const { client, name, store, userBuckets } = openStackBucket();
const functionName = setting('FLASHOVER_TASK_FUNCTION');
const maxConcurrency = Number(setting('FLASHOVER_MAX_CONCURRENCY'));
const sizes = {
  taskMemoryMb: Number(setting('FLASHOVER_TASK_MEMORY_MB')),
  driverMemoryMb: Number(setting('AWS_LAMBDA_FUNCTION_MEMORY_SIZE')),
};

export const handler = driverFunction({
  store,
  registry: new JobRegistry(new S3Documents(client, name)),
  async handle(appId, request, options) {
    const storage = new Storage(appStore(store, appId), { s3: userBuckets });
    const invoker = new LambdaInvoker({ functionName, store, maxConcurrency });
    try {
      return await new Driver({ storage, invoker, sizes }).handle(appId, request, options);
    } finally {
      invoker.close();
    }
  },
});
