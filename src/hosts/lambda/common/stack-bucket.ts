import { HeadBucketCommand, type S3Client } from '@aws-sdk/client-s3';
import { createS3Client } from '../../../base/store/s3/s3-client.ts';
import { s3FileSystem, S3Store } from '../../../base/store/s3/s3-store.ts';
import { S3Traffic } from '../../../base/store/s3/s3-traffic.ts';
import { type Address, type FileSystem, Storage } from '../../../base/store/storage.ts';
import { getOrCreate } from '../../../base/support/collections.ts';
import { FileError } from '../../../base/support/errors.ts';
import { setting } from '../../../backends/aws/wire/settings.ts';

export interface StackBucket {
  readonly client: S3Client;
  readonly name: string;
  readonly store: S3Store;
  /** Every other bucket, for users' `s3://` paths. */
  readonly userBuckets: FileSystem;
  readonly traffic: S3Traffic;
  /** Copies an object between any two buckets. A bare key is in the stack's own. */
  readonly copy: (from: Address, to: Address) => Promise<void>;
  /** The bucket's Region, if that is known to be another than the stack's. */
  readonly otherRegionOf: (bucket: string) => Promise<string | undefined>;
}

/** S3 as a deployed function sees it, through one pool of connections. */
export function openStackBucket(): StackBucket {
  const traffic = new S3Traffic();
  const client = createS3Client(traffic);
  const name = setting('FLASHOVER_BUCKET');
  const openBucket = s3FileSystem(client);
  const userBuckets: FileSystem = (bucket) => {
    if (bucket !== name) return openBucket(bucket);
    throw new FileError(
      `s3://${name} is the stack's own bucket. Use one from its readBuckets or writeBuckets.`,
    );
  };
  const store = new S3Store(client, name);
  const buckets = new Storage(store, { s3: userBuckets });
  const regions = new Map<string, Promise<string | undefined>>();

  async function copy(from: Address, to: Address): Promise<void> {
    const [source, target] = [await buckets.locate(from), await buckets.locate(to)];
    await (source.store as S3Store).copy(source.key, target.store as S3Store, target.key);
  }

  /** A bucket that cannot be reached fails the job soon enough, and with a better message. */
  async function findOtherRegion(Bucket: string): Promise<string | undefined> {
    const found = await client.send(new HeadBucketCommand({ Bucket })).catch(() => undefined);
    return found?.BucketRegion === (await client.config.region()) ? undefined : found?.BucketRegion;
  }

  return {
    client,
    name,
    store,
    userBuckets,
    traffic,
    copy,
    otherRegionOf: (bucket) => getOrCreate(regions, bucket, () => findOtherRegion(bucket)),
  };
}
