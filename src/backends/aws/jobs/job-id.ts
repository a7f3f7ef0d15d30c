import { randomBytes } from 'node:crypto';

export const JOB_ID = /^[\da-z]{9}-[\da-f]{12}$/;

const END_OF_TIME = 36 ** 9 - 1;

/** Later jobs get ids that sort earlier, since S3 lists in ascending order only. */
export function newJobId(now: number): string {
  return `${(END_OF_TIME - now).toString(36)}-${randomBytes(6).toString('hex')}`;
}
