import { createRequire } from 'node:module';
import { devNull } from 'node:os';
import { dirname } from 'node:path';
import { localStackEnvironment } from './environment.ts';
import { run } from './run.ts';

export interface CdkOptions {
  /** The folder of the CDK app. @default this repository */
  readonly cwd?: string;
  /** More variables for the CLI and the app. @default none */
  readonly env?: Readonly<Record<string, string>>;
}

/**
 * Runs the CDK CLI against LocalStack. Resolves with its standard output, or rejects with all that
 * it printed.
 *
 * @example await cdk(endpoint, ['deploy', '--require-approval', 'never']);
 */
export function cdk(
  endpoint: string,
  args: readonly string[],
  { cwd = dirname(import.meta.dirname), env }: CdkOptions = {},
): Promise<string> {
  const cli = createRequire(import.meta.url).resolve('aws-cdk/bin/cdk');
  // A profile or a per-service endpoint of the user's would win over LocalStack's settings.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('AWS_'));
  return run(process.execPath, [cli, ...args], {
    cwd,
    env: {
      ...Object.fromEntries(inherited),
      AWS_CONFIG_FILE: devNull,
      AWS_SHARED_CREDENTIALS_FILE: devNull,
      ...localStackEnvironment(endpoint),
      ...env,
    },
  });
}
