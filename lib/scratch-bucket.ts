import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { BlockPublicAccess, Bucket, BucketEncryption } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import { INVOKES_FOLDER, JOB_FOLDERS } from '../src/backends/aws/wire/keys.ts';
import { APP_AREAS, ARCHIVE_REUSE_DAYS, PACKAGES_FOLDER } from '../src/base/store/layout.ts';
import type { Settings } from './props.ts';

/** The stack's own bucket. Everything in it expires, and it goes when the stack does. */
export function scratchBucket(
  scope: Construct,
  { scratchLifetime, jobLifetime }: Settings,
): Bucket {
  const expire = (folder: string, expiration: Duration) => ({ prefix: `${folder}/`, expiration });
  return new Bucket(scope, 'Bucket', {
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    encryption: BucketEncryption.S3_MANAGED,
    enforceSSL: true,
    removalPolicy: RemovalPolicy.DESTROY,
    autoDeleteObjects: true,
    lifecycleRules: [
      ...APP_AREAS.map((area) => expire(area, scratchLifetime)),
      expire(PACKAGES_FOLDER, archiveLifetime(scratchLifetime)),
      expire(INVOKES_FOLDER, Duration.days(1)),
      // A journal holds captured values, and is of no use once its job's data has expired.
      ...Object.values(JOB_FOLDERS).map((folder) =>
        expire(folder, folder === JOB_FOLDERS.journals ? scratchLifetime : jobLifetime),
      ),
      { abortIncompleteMultipartUploadAfter: Duration.days(1) },
    ],
  });
}

/** An archive must outlast the last program that reuses it. A token cannot be added to, so it gets a year. */
function archiveLifetime(scratchLifetime: Duration): Duration {
  return Duration.days(
    scratchLifetime.isUnresolved() ? 365 : scratchLifetime.toDays() + ARCHIVE_REUSE_DAYS,
  );
}
