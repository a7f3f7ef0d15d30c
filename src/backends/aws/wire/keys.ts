/** The bucket's folders beyond those of `APP_AREAS`. The stack's grants are written in these. */
export const JOBS_FOLDER = 'jobs';

export const JOB_FOLDERS = {
  records: `${JOBS_FOLDER}/records`,
  logs: `${JOBS_FOLDER}/logs`,
  journals: `${JOBS_FOLDER}/journals`,
  results: `${JOBS_FOLDER}/results`,
  idempotencyKeys: `${JOBS_FOLDER}/keys`,
} as const;

export const INVOKES_FOLDER = 'invokes';

/** The objects that may go with one invoke of the task function. Most invokes need none. */
export function invokeKeys(
  invokeId: string,
): Record<'folder' | 'request' | 'answer' | 'stop' | 'pulse', string> {
  const folder = `${INVOKES_FOLDER}/${invokeId}`;
  return {
    folder,
    request: `${folder}/request.json`,
    answer: `${folder}/answer.json`,
    stop: `${folder}/stop`,
    pulse: `${folder}/pulse`,
  };
}
