import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { WRITTEN_FOLDER } from '../src/backends/aws/local-files/keys.ts';
import { INVOKES_FOLDER, JOB_FOLDERS, ORDER_NAME } from '../src/backends/aws/wire/keys.ts';
import { APP_AREAS, PACKAGES_FOLDER } from '../src/base/store/layout.ts';
import type { HandlerName } from './bundle-handler.ts';

export const ACTIONS = {
  read: ['s3:GetObject'],
  write: ['s3:PutObject', 's3:AbortMultipartUpload'],
  remove: ['s3:DeleteObject'],
};

export type Access = keyof typeof ACTIONS;

const { records, logs, journals, results, idempotencyKeys } = JOB_FOLDERS;

/** The folders of the stack's bucket that each function may use. */
const FOLDERS: Record<HandlerName, Partial<Record<Access, readonly string[]>>> = {
  // A presigned URL acts with these rights.
  api: {
    read: [records, idempotencyKeys, logs, results, 'results', PACKAGES_FOLDER],
    write: [records, idempotencyKeys, 'code', 'data', PACKAGES_FOLDER],
  },
  // A job module that runs here does all that a client does with its application's data.
  driver: {
    read: [records, journals, INVOKES_FOLDER, PACKAGES_FOLDER, ...APP_AREAS],
    write: [records, logs, journals, results, INVOKES_FOLDER, PACKAGES_FOLDER, ...APP_AREAS],
    remove: [journals, INVOKES_FOLDER, ...APP_AREAS],
  },
  task: {
    read: [
      INVOKES_FOLDER,
      PACKAGES_FOLDER,
      'code',
      'data',
      'shuffle',
      'cache',
      `results/*/${WRITTEN_FOLDER}`,
    ],
    write: [INVOKES_FOLDER, 'shuffle', 'cache', 'results'],
  },
};

export function grantStackBucket(grantee: IGrantable, name: HandlerName, bucket: IBucket): void {
  // Even a function that never lists needs this: without it, S3 calls a missing key forbidden.
  Grant.addToPrincipal({ grantee, actions: ['s3:ListBucket'], resourceArns: [bucket.bucketArn] });
  for (const [access, folders] of Object.entries(FOLDERS[name])) {
    const resourceArns = folders.map((folder) => bucket.arnForObjects(`${folder}/*`));
    Grant.addToPrincipal({ grantee, actions: ACTIONS[access as Access], resourceArns });
  }
  if (name !== 'api') return;
  // Of a journal, the api function needs only the order that a retry repeats.
  const resourceArns = [bucket.arnForObjects(`${journals}/*/${ORDER_NAME}`)];
  Grant.addToPrincipal({ grantee, actions: [...ACTIONS.read, ...ACTIONS.write], resourceArns });
}
