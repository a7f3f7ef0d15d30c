import type { S3Client } from '@aws-sdk/client-s3';
import { createS3Client } from '../../store/s3-client.ts';
import { s3FileSystem, S3Store } from '../../store/s3-store.ts';
import { Storage } from '../../store/storage.ts';
import { setting } from './wire/settings.ts';

export interface StackBucket {
  readonly client: S3Client;
  readonly name: string;
  readonly store: S3Store;
  /** The stack's bucket as the scratch store, and users' buckets as `s3://`. */
  readonly storage: Storage;
}

/** S3 as a deployed function sees it, through one pool of connections. */
export function openStackBucket(): StackBucket {
  const client = createS3Client();
  const name = setting('FLASHOVER_BUCKET');
  const store = new S3Store(client, name);
  return { client, name, store, storage: new Storage(store, { s3: s3FileSystem(client) }) };
}
