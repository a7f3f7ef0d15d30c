import type { S3Client } from '@aws-sdk/client-s3';

interface Message {
  readonly headers?: Readonly<Record<string, string | undefined>>;
  readonly statusCode?: number;
  readonly method?: string;
}

/**
 * Counts what a process really sends to S3, below the SDK's retries: each resent request, each page
 * of a listing and each part of an upload.
 */
export class S3Traffic {
  readonly counts = {
    get: 0,
    put: 0,
    list: 0,
    delete: 0,
    /** Answers of 503, for which S3 does not charge. */
    slowDowns: 0,
    /** Sent to and received from buckets in the function's own Region. */
    localBytes: 0,
    remoteBytes: 0,
  };

  watch(client: S3Client, { isRemote }: { readonly isRemote: boolean }): void {
    const { counts } = this;
    client.middlewareStack.add(
      (next, { commandName = '' }) =>
        async (args) => {
          const request = args.request as Message;
          let response: Message = {};
          try {
            const output = await next(args);
            response = output.response as Message;
            return output;
          } finally {
            // A request that got no answer may well have been served, so it counts.
            if ((response.statusCode ?? 0) < 500) counts[kindOf(commandName)]++;
            if (response.statusCode === 503) counts.slowDowns++;
            const received = request.method === 'HEAD' ? 0 : lengthOf(response);
            counts[isRemote ? 'remoteBytes' : 'localBytes'] += lengthOf(request) + received;
          }
        },
      { step: 'deserialize', priority: 'low' },
    );
  }
}

function kindOf(commandName: string): 'get' | 'put' | 'list' | 'delete' {
  if (/^(Get|Head)/.test(commandName)) return 'get';
  if (/^(Delete|Abort)/.test(commandName)) return 'delete';
  return commandName.startsWith('List') ? 'list' : 'put';
}

function lengthOf({ headers = {} }: Message): number {
  return Number(headers['content-length'] ?? headers['Content-Length'] ?? 0);
}
