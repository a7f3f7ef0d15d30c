import { parseArgs } from 'node:util';
import { localStackEnvironment } from './environment.ts';
import { startLocalStack } from './server.ts';

function requestedPort(): number {
  const { values } = parseArgs({ options: { port: { type: 'string', default: '4566' } } });
  if (!/^\d+$/.test(values.port) || Number(values.port) > 65535) {
    throw new Error(`--port must be a number from 0 to 65535, not "${values.port}".`);
  }
  return Number(values.port);
}

function instructions(endpoint: string): string {
  const variables = Object.entries(localStackEnvironment(endpoint));
  return [
    `LocalStack is running at ${endpoint}. In another terminal:`,
    '',
    '  unset AWS_PROFILE AWS_SESSION_TOKEN',
    ...variables.map(([name, value]) => `  export ${name}=${value}`),
    '',
    '  npx cdk bootstrap',
    '  npx cdk deploy --require-approval never',
    '',
    'Ctrl-C stops LocalStack and discards its data.',
  ].join('\n');
}

async function serveUntilInterrupted(): Promise<void> {
  const localStack = await startLocalStack({ port: requestedPort() });
  const interrupted = new Promise<undefined>((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      process.on(signal, () => resolve(undefined));
    }
  });
  console.log(instructions(localStack.endpoint));
  const crashLog = await Promise.race([interrupted, localStack.ended]);
  await localStack.stop();
  if (crashLog !== undefined) throw new Error(`LocalStack ended. Its log ends:\n${crashLog}`);
}

try {
  await serveUntilInterrupted();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
