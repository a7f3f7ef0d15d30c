// The checks that run no job. Each needs those before it to have passed.
import { GetAccountSettingsCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { regionInUrl } from '../../backends/aws/client/find-api.ts';
import { StackClient } from '../../backends/aws/client/stack-client.ts';
import { AWS } from '../../protocol/metrics/aws-model.ts';
import { PROTOCOL_VERSION } from '../../protocol/plan/driver-protocol.ts';
import type { Check, Verdict } from './findings.ts';

const MIN_NODE = [20, 19] as const;

export function accountChecks(master: string): Check[] {
  // The SDK warns that its later releases will drop this Node version, which our users cannot act on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const lambda = new LambdaClient({
    region: regionInUrl(master),
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 20_000 },
  });
  let stack: StackClient;
  return [
    { check: 'Node', cure: 'Install Node again.', run: nodeVerdict },
    {
      check: 'Region',
      cure: 'Set AWS_REGION to the Region of the stack.',
      run: () => lambda.config.region(),
    },
    {
      check: 'Credentials',
      cure: 'Set AWS_PROFILE, or run "aws configure" or "aws sso login".',
      run: async () =>
        (await lambda.config.credentials()).sessionToken ? 'temporary' : 'long-term',
    },
    {
      check: 'Stack',
      subject: master,
      cure: 'Run "npx cdk deploy", or pass --master aws://<stack name>. Your role needs the construct\'s grantSubmit.',
      run: async () => ((stack = await StackClient.connect(master)), 'found'),
    },
    {
      check: 'API',
      cure: "Give your role the construct's grantSubmit, and deploy the stack from this version of flashover.",
      async run() {
        const { platform, diskMb } = await stack.depot.describeWorker();
        return `speaks protocol ${PROTOCOL_VERSION}; tasks run on ${platform.cpu} with ${diskMb} MB of disk`;
      },
    },
    {
      check: 'Lambda quota',
      cure: 'Look up "Concurrent executions" under Lambda in Service Quotas.',
      run: () => quotaVerdict(lambda).finally(() => lambda.destroy()),
    },
  ];
}

function nodeVerdict(): Verdict {
  const summary = process.versions.node;
  const [major = 0, minor = 0] = summary.split('.').map(Number);
  if (major > MIN_NODE[0] || (major === MIN_NODE[0] && minor >= MIN_NODE[1])) return summary;
  return { status: 'failed', summary, cure: `Install Node ${MIN_NODE.join('.')} or later.` };
}

/** Jobs run under any quota, only more slowly, so this never fails. */
async function quotaVerdict(lambda: LambdaClient): Promise<Verdict> {
  let free: number | undefined;
  try {
    const { AccountLimit } = await lambda.send(new GetAccountSettingsCommand());
    free = AccountLimit!.UnreservedConcurrentExecutions ?? AccountLimit!.ConcurrentExecutions!;
  } catch (error) {
    return {
      status: 'warning',
      summary: `cannot be read (${(error as Error).name})`,
      cure: 'Allow your role lambda:GetAccountSettings, or look up "Concurrent executions" in Service Quotas.',
    };
  }
  const summary = `${free} concurrent executions`;
  if (free >= AWS.concurrency) return summary;
  return {
    status: 'warning',
    summary: `${summary}, so a job runs fewer tasks at once than the ${AWS.concurrency} that it could`,
    cure: 'In Service Quotas, ask for 1,000 "Concurrent executions" for Lambda.',
  };
}
