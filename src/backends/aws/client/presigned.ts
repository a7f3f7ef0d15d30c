import { BackendError } from '../../../support/errors.ts';
import { MANY_RETRIES, persistentFetch } from './persistent-fetch.ts';

/** Uploads `body` to a presigned URL or, with none, downloads from it. */
export async function transfer(presignedUrl: string, body?: Uint8Array): Promise<Buffer> {
  const method = body ? 'PUT' : 'GET';
  const patience = { server: 'S3', retries: MANY_RETRIES };
  const answer = await persistentFetch(reachable(presignedUrl), () => ({ method, body }), patience);
  if (answer.status === 200) return answer.body;
  // Only the code: the rest of S3's answer may quote the signature.
  const code = /<Code>(\w+)<\/Code>/.exec(answer.body.toString())?.[1] ?? answer.status;
  throw new BackendError(
    `S3 refused ${body ? 'an upload to' : 'a download from'} the stack's bucket (${code}). ` +
      'Run the program again.',
  );
}

/** Functions inside LocalStack's Docker network know it by another address than we do. */
function reachable(presignedUrl: string): URL {
  const url = new URL(presignedUrl);
  const endpoint = process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL;
  return endpoint ? new URL(url.pathname + url.search, endpoint) : url;
}
