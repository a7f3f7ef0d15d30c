import type { ObjectStore } from '../../../store/object-store.ts';
import type { JobStatus } from '../wire/http.ts';
import { JOB_FOLDERS } from '../wire/keys.ts';

const MAX_RECORDED_BYTES = 64 * 1024;

/** Callers download this object as it is, so the job's record carries its format. */
export function resultKey(jobId: string): string {
  return `${JOB_FOLDERS.results}/${jobId}.json`;
}

/** Gives the fields that a job's record needs, and stores a result too large to be among them. */
export async function keepResult(
  store: ObjectStore,
  jobId: string,
  result: unknown,
): Promise<Pick<JobStatus, 'result' | 'resultBytes'>> {
  const bytes = Buffer.from(JSON.stringify(result));
  if (bytes.length <= MAX_RECORDED_BYTES) return { resultBytes: bytes.length, result };
  await store.put(resultKey(jobId), bytes);
  return { resultBytes: bytes.length };
}
