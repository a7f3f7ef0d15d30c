import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findPython, installLambdaNode, installLocalStack } from './install.ts';
import { commonSettings, type Launch } from './launch.ts';

/** Starts LocalStack from PyPI, with the executor in `python/` in place of containers. */
export async function launchInPython(port: number): Promise<Launch> {
  if (process.platform === 'win32') {
    throw new Error('On Windows LocalStack needs Docker. Start Docker, or run this in WSL.');
  }
  const [python, node] = await Promise.all([
    installLocalStack(await findPython()),
    installLambdaNode(),
  ]);
  const scratch = await realpath(await mkdtemp(join(tmpdir(), 'flashover-localstack-')));
  const child = spawn(python, [join(import.meta.dirname, 'python', 'launch.py')], {
    cwd: scratch,
    // In a process group of its own, which its functions join, one signal ends everything.
    detached: true,
    // Nothing else is inherited, so the user's AWS and LocalStack settings stay out.
    env: {
      ...commonSettings(port),
      PATH: process.env.PATH,
      HOME: scratch,
      TMPDIR: scratch,
      FILESYSTEM_ROOT: scratch,
      PYTHONUNBUFFERED: '1',
      PYTHONUTF8: '1',
      GATEWAY_LISTEN: `127.0.0.1:${port}`,
      AWS_ACCESS_KEY_ID: 'test',
      AWS_SECRET_ACCESS_KEY: 'test',
      AWS_REGION: 'us-east-1',
      LAMBDA_RUNTIME_EXECUTOR: 'node',
      LAMBDA_NODE: node,
      // Without these, LocalStack goes looking for Docker and pings its bridge addresses.
      OVERRIDE_IN_DOCKER: '0',
      DOCKER_BRIDGE_IP: '127.0.0.1',
      DOCKER_CMD: 'false',
    },
  });
  await once(child, 'spawn');
  const closed = once(child, 'close');

  return {
    child,
    async stop() {
      // There is no state to save, and LocalStack can ignore SIGTERM.
      killGroup(child.pid!);
      await closed;
      await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}

function killGroup(leader: number): void {
  try {
    process.kill(-leader, 'SIGKILL');
  } catch (error) {
    const alreadyGone = (error as NodeJS.ErrnoException).code === 'ESRCH';
    if (!alreadyGone) throw error;
  }
}
