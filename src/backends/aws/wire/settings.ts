import { BackendError } from '../../../base/support/errors.ts';

/** The environment variables through which the stack configures its functions. */
export type Setting =
  | 'FLASHOVER_BUCKET'
  | 'FLASHOVER_STACK'
  | 'FLASHOVER_DEPLOYMENT'
  | 'FLASHOVER_JOBS'
  | 'FLASHOVER_DRIVER_FUNCTION'
  | 'FLASHOVER_TASK_FUNCTION'
  | 'FLASHOVER_TASK_MEMORY_MB'
  | 'FLASHOVER_TASK_DISK_MB'
  | 'FLASHOVER_REQUESTER_PAYS'
  | 'FLASHOVER_NAT'
  | 'FLASHOVER_MAX_CONCURRENCY';

export function setting(name: Setting | `AWS_LAMBDA_FUNCTION_${'NAME' | 'MEMORY_SIZE'}`): string {
  const value = process.env[name];
  if (!value) throw new BackendError(`${name} is not set. Deploy the stack again.`);
  return value;
}

/** Which of the tasks' requests to S3 pass through NAT. A gateway endpoint serves only its own Region. */
export type NatRoute = 'all' | 'other-regions';

export function natRoute(): NatRoute | undefined {
  return process.env.FLASHOVER_NAT as NatRoute | undefined;
}

/** The path of a named job's bundle within the driver function's deployment package. */
export function namedJobFile(name: string): string {
  return `jobs/${name}.json`;
}

/** The path there of the whole packages that named jobs need. */
export function namedJobArchive(digest: string): string {
  return `packages/${digest}.tgz`;
}

/** The stack output by which a client finds the API. */
export const API_URL_OUTPUT = 'FlashoverApiUrl';

/** How long a job may wait while Lambda has no room for another driver. */
export const MAX_QUEUED_SECONDS = 600;

/**
 * Each running task holds a socket, and so one of the driver's 1,024 file descriptors. S3 and Node
 * need the rest.
 */
export const MAX_TASKS_IN_FLIGHT = 900;

/**
 * A fresh S3 prefix serves 5,500 reads and 3,500 writes a second. 500 of each are left for tasks
 * that poll for a stop request, and for the drivers' own records.
 */
export const S3_NETWORK = { readsPerSecond: 5000, writesPerSecond: 3000 } as const;
