import { NO_REQUESTS } from '../../../protocol/metrics/cost.ts';
import { PROTOCOL_VERSION } from '../../../protocol/plan/driver-protocol.ts';
import type { ByteRange } from '../../../base/store/object-store.ts';
import { BackendError } from '../../../base/support/errors.ts';
import type { Usage } from '../../../protocol/plan/metrics.ts';
import { MANY_RETRIES, persistentFetch } from './persistent-fetch.ts';

export const PRIVATE_ROUTES = `private/v${PROTOCOL_VERSION}`;

interface Caller {
  call<T>(method: string, route: string, options: { body: unknown }): Promise<T>;
  charge(usage: Partial<Usage>): void;
}

export async function presignedUrl(
  api: Caller,
  route: 'uploads' | 'downloads',
  appId: string,
  key: string,
): Promise<string> {
  const body = { appId, key };
  api.charge({ requests: { ...NO_REQUESTS, [route === 'uploads' ? 'put' : 'get']: 1 } });
  return (await api.call<{ url: string }>('POST', `${PRIVATE_ROUTES}/${route}`, { body })).url;
}

export async function putPresigned(url: string, body: Uint8Array): Promise<void> {
  await transfer(url, { method: 'PUT', body });
}

/** A range must start within the object. */
export function getPresigned(url: string, range?: ByteRange): Promise<Buffer> {
  return transfer(url, { headers: range && { range: `bytes=${range.start}-${range.end - 1}` } });
}

async function transfer(url: string, request: RequestInit): Promise<Buffer> {
  const retryPolicy = { server: 'S3', retries: MANY_RETRIES };
  const answer = await persistentFetch(reachable(url), () => request, retryPolicy);
  if (answer.status < 300) return answer.body;
  // Report only the error code, because the rest of S3's response may quote the signature.
  const code = /<Code>(\w+)<\/Code>/.exec(answer.body.toString())?.[1] ?? answer.status;
  const what = request.body ? 'an upload to' : 'a download from';
  throw new BackendError(`S3 refused ${what} the stack's bucket (${code}). Run the program again.`);
}

/**
 * Points a presigned URL at the configured endpoint, if there is one. Functions inside LocalStack's
 * Docker network sign URLs for an address that this machine may not reach.
 */
function reachable(presigned: string): URL {
  const url = new URL(presigned);
  const endpoint = process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL;
  return endpoint ? new URL(url.pathname + url.search, endpoint) : url;
}
