import {
  DeleteObjectCommand,
  HeadObjectCommand,
  paginateListObjectsV2,
  PutObjectCommand,
  type S3Client,
} from '@aws-sdk/client-s3';
import { FileError } from '../../support/errors.ts';
import {
  childKey,
  ObjectChangedError,
  ObjectMissingError,
  uploadWhole,
  type Listing,
  type ObjectInfo,
  type ObjectStore,
  type ReadOptions,
  type Upload,
} from '../object-store.ts';
import { createS3Client, s3Url, type S3Object } from './s3-client.ts';
import { copy } from './s3-copy.ts';
import { deleteObjects } from './s3-delete.ts';
import { download, startsPastTheEnd } from './s3-download.ts';
import { explainingFailure, httpStatus } from './s3-errors.ts';
import { S3Upload } from './s3-upload.ts';
import { MAX_SINGLE_PUT_BYTES } from './s3-sizes.ts';
import type { FileSystem } from '../storage.ts';

const BUCKET_NAME = /^[\w.-]{3,255}$/;

/** Opens the buckets that `s3://` addresses name. They share one pool of connections. */
export function s3FileSystem(client: S3Client = createS3Client()): FileSystem {
  return (bucket) => {
    if (BUCKET_NAME.test(bucket)) return new S3Store(client, bucket);
    if (bucket.startsWith('arn:')) {
      throw new FileError('An access point is reached by its alias. Write s3://<alias>/<key>.');
    }
    throw new FileError(`"${bucket}" is not a bucket's name. Write s3://<bucket>/<key>.`);
  };
}

/** An object store in an S3 bucket. */
export class S3Store implements ObjectStore {
  readonly #client: S3Client;
  readonly #bucket: string;

  constructor(client: S3Client, bucket: string) {
    this.#client = client;
    this.#bucket = bucket;
  }

  get(key: string, options: ReadOptions = {}): Promise<Uint8Array> {
    return this.#about(key, async (object) => {
      // A Range header cannot say "no bytes": S3 would ignore it and send them all.
      if (!options.range || options.range.start < options.range.end) {
        try {
          return (await download(this.#client, object, options)).bytes;
        } catch (error) {
          if (!startsPastTheEnd(error)) throw error;
        }
      }
      const { version } = await this.#statExisting(key);
      if (version !== (options.version ?? version)) throw new ObjectChangedError(s3Url(object));
      return Buffer.alloc(0);
    });
  }

  put(key: string, bytes: Uint8Array): Promise<void> {
    return this.#about(key, async (object) => {
      if (bytes.length <= MAX_SINGLE_PUT_BYTES) {
        // The SDK cannot sign a body in shared memory, so such a body is copied.
        const Body = bytes.buffer instanceof ArrayBuffer ? bytes : Buffer.from(bytes);
        await this.#client.send(new PutObjectCommand({ ...object, Body }));
        return;
      }
      await uploadWhole(new S3Upload(this.#client, object), bytes);
    });
  }

  upload(key: string): Promise<Upload> {
    return Promise.resolve(new S3Upload(this.#client, this.#object(key)));
  }

  stat(key: string): Promise<ObjectInfo | undefined> {
    return this.#about(key, async (object) => {
      if (key === '' || key.endsWith('/')) return undefined;
      try {
        const { ContentLength, ETag } = await this.#client.send(new HeadObjectCommand(object));
        return { key, size: ContentLength!, version: ETag! };
      } catch (error) {
        if (httpStatus(error) === 404) return undefined;
        throw error;
      }
    });
  }

  list(folder: string, namePrefix = ''): Promise<Listing | undefined> {
    return this.#about(folder, async () => {
      const objects: ObjectInfo[] = [];
      const folders: string[] = [];
      let exists = folder === '';
      for await (const { Contents = [], CommonPrefixes = [] } of this.#pages(
        folder,
        '/',
        namePrefix,
      )) {
        exists ||= Contents.length + CommonPrefixes.length > 0;
        for (const { Key, Size, ETag } of Contents) {
          // S3's console marks a folder with an empty object of the folder's own name.
          if (!Key!.endsWith('/')) objects.push({ key: Key!, size: Size!, version: ETag! });
        }
        for (const { Prefix } of CommonPrefixes) {
          if (Prefix !== '/') folders.push(Prefix!.slice(0, -1));
        }
      }
      // Sort again, because S3 orders by UTF-8 bytes and counts each folder's closing slash.
      objects.sort((a, b) => (a.key < b.key ? -1 : 1));
      return exists ? { objects, folders: folders.sort() } : undefined;
    });
  }

  move(from: string, to: string): Promise<void> {
    return this.#about(from, async (source) => {
      if (from === to) return void (await this.#statExisting(from));
      await this.copy(from, this, to);
      await this.#client.send(new DeleteObjectCommand(source));
    });
  }

  /** Copies an object to this or another bucket. None of its bytes pass through here. */
  copy(from: string, target: S3Store, to: string): Promise<void> {
    return this.#about(from, async (source) => {
      const { size } = await this.#statExisting(from);
      await copy(this.#client, { ...source, size }, target.#object(to));
    });
  }

  remove(key: string): Promise<void> {
    return this.#about(key, async (object) => {
      await this.#client.send(new DeleteObjectCommand(object));
    });
  }

  removeFolder(folder: string): Promise<void> {
    return this.#about(folder, async ({ Bucket }) => {
      // A page holds at most 1,000 keys, which is also the most that one request may delete.
      for await (const { Contents = [] } of this.#pages(folder)) {
        await deleteObjects(
          this.#client,
          Bucket,
          Contents.map(({ Key }) => Key!),
        );
      }
    });
  }

  async #statExisting(key: string): Promise<ObjectInfo> {
    const info = await this.stat(key);
    if (!info) throw new ObjectMissingError(s3Url(this.#object(key)));
    return info;
  }

  #pages(folder: string, Delimiter?: string, namePrefix = '') {
    // A directory bucket takes only a prefix that ends in a slash.
    const start = this.#bucket.endsWith('--x-s3') ? '' : namePrefix;
    const Prefix = childKey(folder, start);
    const request = { Bucket: this.#bucket, Prefix, Delimiter };
    return paginateListObjectsV2({ client: this.#client }, request);
  }

  #about<T>(key: string, calls: (object: S3Object) => Promise<T>): Promise<T> {
    const object = this.#object(key);
    return explainingFailure(object, () => calls(object));
  }

  #object(key: string): S3Object {
    return { Bucket: this.#bucket, Key: key };
  }
}
