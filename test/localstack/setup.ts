import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { localStackEnvironment } from '../../localstack/environment.ts';
import { startLocalStack } from '../../localstack/server.ts';
import { DATA_BUCKET, deploy } from './deploy.ts';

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
    const outputs = await deploy(localStack.endpoint, { bootstrap: true });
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
