import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { SignatureV4 } from '@smithy/signature-v4';
import { BackendError, UsageError } from '../../../base/support/errors.ts';
import { API_URL_OUTPUT } from '../wire/settings.ts';

const STACK_MASTER = /^aws:\/\/([A-Za-z][A-Za-z\d-]*)\/?$/;
const API_HOST = /^(?<id>[a-z\d]+)\.execute-api\.(?:(?<region>[a-z]+(?:-[a-z]+)+-\d+)\.)?/;

/** Where the API is, and how to sign for it. */
export interface ApiAccess {
  /** Ends in a slash. */
  readonly url: URL;
  readonly signer: SignatureV4;
}

export function checkMaster(master: string): void {
  if (STACK_MASTER.test(master) || (/^https?:\/\//.test(master) && URL.canParse(master))) return;
  throw new UsageError(`"${master}" is not a master: write aws://<stack name>, or the API's URL.`);
}

export function regionInUrl(master: string): string | undefined {
  checkMaster(master);
  return API_HOST.exec(new URL(master).hostname)?.groups?.region;
}

export async function findApi(master: string): Promise<ApiAccess> {
  // The SDK warns that its later releases will drop this Node version, which our users cannot act
  // on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const stackName = STACK_MASTER.exec(master)?.[1];
  const client = new CloudFormationClient({
    region: regionInUrl(master),
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 20_000 },
  });
  try {
    const { credentials, sha256 } = client.config;
    const region = await client.config.region().catch((cause: unknown) => {
      throw new BackendError(`${master} needs an AWS Region: set AWS_REGION.`, { cause });
    });
    await credentials().catch((cause: unknown) => {
      const wayOut = 'set AWS_PROFILE, or run "aws configure" or "aws sso login"';
      throw new BackendError(`${master} needs AWS credentials: ${wayOut}.`, { cause });
    });
    const url = stackName ? await apiUrlOfStack(client, stackName, region) : master;
    return {
      url: atConfiguredEndpoint(new URL(url.replace(/\/*$/, '/'))),
      signer: new SignatureV4({ service: 'execute-api', region, credentials, sha256 }),
    };
  } finally {
    client.destroy();
  }
}

async function apiUrlOfStack(client: CloudFormationClient, StackName: string, region: string) {
  const { Stacks } = await client
    .send(new DescribeStacksCommand({ StackName }))
    .catch((cause: Error) => {
      throw new BackendError(
        cause.message.includes('does not exist')
          ? `There is no stack named ${StackName} in ${region}: run "npx cdk deploy", or set AWS_REGION to where it is.`
          : `The stack ${StackName} could not be looked up (${cause.message || cause.name}): check the connection, and that you may call cloudformation:DescribeStacks.`,
        { cause },
      );
    });
  const stack = Stacks?.[0];
  const url = stack?.Outputs?.find(({ OutputKey }) => OutputKey === API_URL_OUTPUT)?.OutputValue;
  if (url) return url;
  throw new BackendError(
    `The stack ${StackName} (${stack?.StackStatus}) has no ${API_URL_OUTPUT} output: ` +
      'deploy it with the Flashover construct, and wait for that to finish.',
  );
}

/** LocalStack serves every API from its one endpoint, under the API's id. */
function atConfiguredEndpoint(url: URL): URL {
  const endpoint = process.env.AWS_ENDPOINT_URL;
  const id = API_HOST.exec(url.hostname)?.groups?.id;
  return endpoint && id ? new URL(`/_aws/execute-api/${id}${url.pathname}`, endpoint) : url;
}
