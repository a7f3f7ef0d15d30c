import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { cdk } from '../../localstack/cdk.ts';
import { localStackEnvironment } from '../../localstack/environment.ts';
import { startLocalStack } from '../../localstack/server.ts';

const STACK = 'FlashoverTest';
const DATA_BUCKET = 'flashover-test-data';

/**
 * Deploys the stack to a new LocalStack, or to the one at FLASHOVER_LOCALSTACK_ENDPOINT, and gives
 * the tests `inject('cloud')`.
 */
export default async function setup(project) {
  const running = process.env.FLASHOVER_LOCALSTACK_ENDPOINT;
  const localStack = running ? { endpoint: running, stop() {} } : await startLocalStack();
  try {
    const env = localStackEnvironment(localStack.endpoint);
    await createDataBucket(env);
    const outputs = await deploy(localStack.endpoint);
    project.provide('cloud', {
      master: outputs.FlashoverMaster,
      env,
      stackBucket: outputs.FlashoverBucket,
      dataBucket: DATA_BUCKET,
      apiUrl: outputs.FlashoverApiUrl,
    });
  } catch (error) {
    await localStack.stop();
    throw error;
  }
  return () => localStack.stop();
}

async function createDataBucket(env) {
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const client = new S3Client({
    endpoint: env.AWS_ENDPOINT_URL,
    region: env.AWS_REGION,
    credentials: { accessKeyId: env.AWS_ACCESS_KEY_ID, secretAccessKey: env.AWS_SECRET_ACCESS_KEY },
    forcePathStyle: true,
  });
  await client.send(new CreateBucketCommand({ Bucket: DATA_BUCKET }));
  client.destroy();
}

async function deploy(endpoint) {
  const folder = await mkdtemp(join(tmpdir(), 'flashover-deploy-'));
  const assembly = join(folder, 'cdk.out');
  const outputsFile = join(folder, 'outputs.json');
  // Every function is a process on this one machine, so few tasks run at once.
  const context = { stackName: STACK, writeBuckets: DATA_BUCKET, maxConcurrency: 4 };
  const flags = Object.entries(context).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  try {
    await cdk(endpoint, ['synth', '--quiet', '--output', assembly, ...flags]);
    await cdk(endpoint, ['bootstrap', '--app', assembly]);
    const deployFlags = ['--require-approval', 'never', '--outputs-file', outputsFile];
    await cdk(endpoint, ['deploy', '--app', assembly, ...deployFlags]);
    return JSON.parse(await readFile(outputsFile, 'utf8'))[STACK];
  } finally {
    await rm(folder, { recursive: true });
  }
}
