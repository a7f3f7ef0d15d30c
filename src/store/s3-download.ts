import type { Readable } from 'node:stream';
import { GetObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import type { ReadOptions } from './object-store.ts';
import type { S3Object } from './s3-client.ts';
import { httpStatus } from './s3-errors.ts';

const MAX_FRUITLESS_REQUESTS = 4;
/** A connection that brings less than this in so long is given up for another. */
const STALL_MS = 15_000;
const STALL_BYTES = 2 ** 20;

export interface Download {
  readonly bytes: Buffer;
  readonly version: string;
}

/**
 * Reads an object, or a range of at least one byte. The SDK's retries and timeouts end at a
 * response's headers, so a body that breaks or stalls is resumed here, from the same version.
 */
export async function download(
  client: S3Client,
  object: S3Object,
  { range, version }: ReadOptions = {},
): Promise<Download> {
  const request = (IfMatch?: string, start?: number, end?: number) => {
    const Range = end === undefined ? undefined : `bytes=${start}-${end - 1}`;
    return client.send(new GetObjectCommand({ ...object, IfMatch, Range }));
  };
  let response = await request(version, range?.start, range?.end);
  const etag = response.ETag!;
  const start = range?.start ?? 0;
  // Outside Buffer's shared pool, so that it can be handed to another thread without a copy.
  const bytes = Buffer.allocUnsafeSlow(response.ContentLength!);

  for (let filled = 0, fruitless = 0; ;) {
    const { received, error } = await receive(response.Body as Readable, bytes.subarray(filled));
    filled += received;
    if (filled === bytes.length) return { bytes, version: etag };
    fruitless = received > 0 ? 0 : fruitless + 1;
    if (fruitless === MAX_FRUITLESS_REQUESTS) {
      throw new Error(`the body broke off after ${filled} of ${bytes.length} bytes`, {
        cause: error,
      });
    }
    response = await request(etag, start + filled, start + bytes.length);
  }
}

/** S3 refuses a range that starts at or past the end of its object. */
export function startsPastTheEnd(error: unknown): boolean {
  return httpStatus(error) === 416;
}

async function receive(
  body: Readable,
  into: Buffer,
): Promise<{ received: number; error?: unknown }> {
  let received = 0;
  let receivedAtRefresh = 0;
  const stall = setTimeout(() => body.destroy(new Error('Too few bytes are arriving.')), STALL_MS);
  try {
    for await (const chunk of body) {
      received += (chunk as Buffer).copy(into, received);
      if (received - receivedAtRefresh < STALL_BYTES) continue;
      receivedAtRefresh = received;
      stall.refresh();
    }
    return { received };
  } catch (error) {
    return { received, error };
  } finally {
    clearTimeout(stall);
  }
}
