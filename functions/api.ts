import { apiFunction } from '../src/hosts/lambda/api/api-function.ts';
import { FunctionMeter } from '../src/hosts/lambda/common/function-meter.ts';
import { LambdaDrivers } from '../src/hosts/lambda/common/lambda-drivers.ts';
import { presigner } from '../src/hosts/lambda/api/presign.ts';
import { JobRegistry } from '../src/backends/aws/jobs/job-registry.ts';
import { S3Documents } from '../src/backends/aws/jobs/s3-documents.ts';
import { announcer } from '../src/hosts/lambda/common/announcer.ts';
import { openStackBucket } from '../src/hosts/lambda/common/stack-bucket.ts';
import { setting } from '../src/backends/aws/wire/settings.ts';

const { client, name, store, traffic } = openStackBucket();

export const handler = apiFunction({
  store,
  registry: new JobRegistry(
    new S3Documents(client, name),
    Date.now,
    announcer(setting('FLASHOVER_DEPLOYMENT')),
  ),
  drivers: new LambdaDrivers(setting('FLASHOVER_DRIVER_FUNCTION')),
  jobNames: JSON.parse(setting('FLASHOVER_JOBS')) as string[],
  taskDiskMb: Number(setting('FLASHOVER_TASK_DISK_MB')),
  presign: presigner(client, name),
  meter: FunctionMeter.ofThisFunction(traffic),
});
