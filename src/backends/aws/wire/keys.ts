import { appFolder } from '../../../base/store/layout.ts';

/**
 * The bucket's folders other than `APP_AREAS`. The stack's IAM grants are scoped to these names.
 */
const JOBS_FOLDER = 'jobs';

export const JOB_FOLDERS = {
  records: `${JOBS_FOLDER}/records`,
  logs: `${JOBS_FOLDER}/logs`,
  journals: `${JOBS_FOLDER}/journals`,
  results: `${JOBS_FOLDER}/results`,
  idempotencyKeys: `${JOBS_FOLDER}/keys`,
} as const;

export function journalFolder(jobId: string): string {
  return `${JOB_FOLDERS.journals}/${jobId}`;
}

/** The object in a journal's folder that says what the job is to run. */
export const ORDER_NAME = 'order';

/** Where a job module's code is kept. Each mended version in an application has a name of its own. */
export function programKeyOf(appId: string, version?: string): string {
  return `${appFolder('code', appId)}/program${version ? `-${version}` : ''}`;
}

export const INVOKES_FOLDER = 'invokes';

/**
 * The keys of the objects that one invoke of the task function may use. Most invokes need none. The
 * heartbeat's object is named `pulse`.
 */
export function invokeKeys(
  invokeId: string,
): Record<'folder' | 'request' | 'answer' | 'stop' | 'heartbeat', string> {
  const folder = `${INVOKES_FOLDER}/${invokeId}`;
  return {
    folder,
    request: `${folder}/request.json`,
    answer: `${folder}/answer.json`,
    stop: `${folder}/stop`,
    heartbeat: `${folder}/pulse`,
  };
}
