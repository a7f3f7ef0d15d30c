/*
 * An S3 client that learns what each bucket needs from its first refusal, and remembers it: its
 * Region, a checksum on each write (Object Lock), or no signature (public data, and no credentials).
 *
 * The SDK's `followRegionRedirects` cannot serve here. It changes the Region of the whole client for
 * the length of one request, so requests that overlap go to the wrong one, and it remembers nothing.
 */
import { createHash } from 'node:crypto';
import {
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
  type S3ClientConfig,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { getOrCreate } from '../../support/collections.ts';
import type { S3Traffic } from './s3-traffic.ts';

interface Needs {
  readonly region?: string;
  readonly isUnsigned?: boolean;
  readonly wantsChecksum?: boolean;
}

interface Command {
  readonly input: { Bucket?: string; Body?: unknown; ContentMD5?: string; RequestPayer?: string };
}

type Send = (command: Command, options?: object) => Promise<unknown>;

interface Refusal extends Error {
  readonly $response?: {
    readonly statusCode: number;
    readonly headers: Readonly<Record<string, string | undefined>>;
  };
}

/** One lesson of each kind, and one more in case the bucket has been made again elsewhere. */
const MAX_LESSONS = 4;
const UNSIGNED: S3ClientConfig = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: (request) => Promise.resolve(request) },
};

/** `payingFor` has the requester-pays buckets whose charges the user has accepted. */
export function routingClient(
  config: S3ClientConfig,
  payingFor: readonly string[],
  traffic?: S3Traffic,
): S3Client {
  const client = new S3Client(config);
  traffic?.watch(client, { isRemote: false });
  const needsOf = new Map<string, Needs>();
  const senders = new Map([['[null,null]', client.send.bind(client) as Send]]);

  function senderFor({ region, isUnsigned }: Needs): Send {
    return getOrCreate(senders, JSON.stringify([region, isUnsigned]), () => {
      const other = new S3Client({
        ...config,
        ...(region && { region }),
        ...(isUnsigned && UNSIGNED),
      });
      traffic?.watch(other, { isRemote: region !== undefined });
      return other.send.bind(other) as Send;
    });
  }

  const send: Send = async (command, options) => {
    const { input } = command;
    const { Bucket = '' } = input;
    if (payingFor.includes(Bucket)) input.RequestPayer = 'requester';
    for (let lessons = 0; ; lessons++) {
      const known = needsOf.get(Bucket) ?? {};
      const needs = isRead(command) ? known : { ...known, isUnsigned: undefined };
      if (needs.wantsChecksum && hasBody(command)) input.ContentMD5 = md5Of(input.Body);
      try {
        return await senderFor(needs)(command, options);
      } catch (error) {
        const lesson =
          lessons < MAX_LESSONS
            ? await lessonOf(error as Refusal, command, needs, client)
            : undefined;
        if (!lesson)
          throw needs.isUnsigned ? withoutCredentials(error as Refusal, needsOf, Bucket) : error;
        needsOf.set(Bucket, { ...needsOf.get(Bucket), ...lesson });
      }
    }
  };
  return Object.assign(client, { send });
}

async function lessonOf(
  error: Refusal,
  command: Command,
  tried: Needs,
  client: S3Client,
): Promise<Needs | undefined> {
  if (error.name === 'CredentialsProviderError')
    return isRead(command) ? { isUnsigned: true } : undefined;
  const { statusCode = 0, headers = {} } = error.$response ?? {};
  const region = headers['x-amz-bucket-region'];
  if (
    [301, 307, 400].includes(statusCode) &&
    region &&
    region !== (tried.region ?? (await client.config.region()))
  )
    return { region };
  const wantsChecksum = statusCode === 400 && /Content-MD5|x-amz-checksum/i.test(error.message);
  return wantsChecksum && hasBody(command) && !tried.wantsChecksum ? { wantsChecksum } : undefined;
}

/** A bucket that is not public needs the credentials after all, and the user may yet log in. */
function withoutCredentials(error: Refusal, needsOf: Map<string, Needs>, bucket: string): Error {
  if (error.$response?.statusCode !== 403) return error;
  needsOf.set(bucket, { ...needsOf.get(bucket), isUnsigned: undefined });
  return Object.assign(new Error('There are no credentials.', { cause: error }), {
    name: 'CredentialsProviderError',
  });
}

function isRead(command: Command): boolean {
  return [GetObjectCommand, HeadObjectCommand, ListObjectsV2Command].some(
    (type) => command instanceof type,
  );
}

function hasBody(command: Command): boolean {
  return command instanceof PutObjectCommand || command instanceof UploadPartCommand;
}

function md5Of(body: unknown): string {
  return createHash('md5')
    .update(body as Uint8Array | string)
    .digest('base64');
}
