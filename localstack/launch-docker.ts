import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { commonSettings, type Launch } from './launch.ts';
import { run } from './run.ts';

// The last image that needs no account.
const IMAGE = 'localstack/localstack:4.14.0';

/** Whether an engine runs on this machine. A remote one would publish the port on its own host. */
export async function dockerIsRunning(): Promise<boolean> {
  const format = '{{.Endpoints.docker.Host}}';
  const host = await run('docker', ['context', 'inspect', '--format', format]).catch(() => '');
  const [scheme, path = ''] = host.trim().split('://');
  const isLocal = scheme === 'npipe' || (scheme === 'unix' && existsSync(path));
  return isLocal && succeeds(['info'], 10_000);
}

/** Starts LocalStack's image, which runs each function in a container of its own. */
export async function launchInDocker(port: number): Promise<Launch> {
  if (!(await succeeds(['image', 'inspect', IMAGE]))) {
    console.error(`Pulling ${IMAGE} (first run only)…`);
    await run('docker', ['pull', IMAGE]);
  }
  const name = `flashover-localstack-${randomUUID().slice(0, 8)}`;
  const settings = {
    ...commonSettings(port),
    GATEWAY_LISTEN: `0.0.0.0:${port}`,
    MAIN_CONTAINER_NAME: name,
    LAMBDA_DOCKER_FLAGS: '-e AWS_EC2_METADATA_DISABLED=true',
  };
  const child = spawn('docker', [
    ...['run', '--rm', '--name', name],
    ...['--publish', `127.0.0.1:${port}:${port}`],
    ...['--volume', '/var/run/docker.sock:/var/run/docker.sock'],
    ...Object.entries(settings).flatMap(([key, value]) => ['--env', `${key}=${value}`]),
    IMAGE,
  ]);
  await once(child, 'spawn');
  const closed = once(child, 'close');

  return {
    child,
    async stop() {
      // A graceful stop lets LocalStack remove its functions' containers.
      if (!(await succeeds(['stop', '-t', '30', name]))) child.kill();
      await closed;
    },
  };
}

function succeeds(args: readonly string[], timeout?: number): Promise<boolean> {
  return run('docker', args, { timeout }).then(
    () => true,
    () => false,
  );
}
