import type { S3Client } from '@aws-sdk/client-s3';
import { routingClient } from './bucket-router.ts';
import { S3Agents } from './s3-agents.ts';
import { s3RetryStrategy } from './s3-retries.ts';
import type { S3Traffic } from './s3-traffic.ts';

/** A client for buckets in any Region, with credentials and endpoint from the environment. */
export function createS3Client(traffic?: S3Traffic): S3Client {
  // The SDK warns that its later releases will drop this Node version, which our users cannot act
  // on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const agents = new S3Agents();
  const { httpAgent, httpsAgent } = agents;
  const payingFor = process.env.FLASHOVER_REQUESTER_PAYS?.split(',') ?? [];
  return routingClient(
    {
      // S3 emulators have no host name for each bucket, so the bucket goes in the path.
      forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL),
      retryStrategy: s3RetryStrategy(() => agents.closeIdle()),
      requestHandler: { httpAgent, httpsAgent, socketTimeout: 20_000 },
      // With that header, each large PUT opens a connection of its own, outside the pool.
      expectContinueHeader: false,
      // The signature already covers each body, and a presigned PUT would get the checksum of an
      // empty one.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    },
    payingFor,
    traffic,
  );
}

/** An object's bucket and key, with the field names that the SDK uses. */
export interface S3Object {
  readonly Bucket: string;
  readonly Key: string;
}

export function s3Url({ Bucket, Key }: S3Object): string {
  return `s3://${Bucket}/${Key}`;
}
