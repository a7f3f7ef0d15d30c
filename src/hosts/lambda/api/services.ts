import type { JobRegistry } from '../../../backends/aws/jobs/job-registry.ts';
import type { ObjectStore } from '../../../base/store/object-store.ts';
import type { FunctionMeter } from '../common/function-meter.ts';
import type { Drivers } from '../common/lambda-drivers.ts';

/** All that the routes need from AWS. */
export interface ApiServices {
  readonly store: ObjectStore;
  readonly registry: JobRegistry;
  readonly drivers: Drivers;
  readonly presign: Presign;
  /** The jobs that were deployed with the stack. */
  readonly jobNames: readonly string[];
  readonly taskDiskMb: number;
  readonly meter?: FunctionMeter;
}

/** Makes a short-lived URL for one key of the stack's bucket. It is a secret: never log it. */
export type Presign = (method: 'GET' | 'PUT', key: string) => Promise<string>;
