import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { dockerIsRunning, launchInDocker } from './launch-docker.ts';
import { launchInPython } from './launch-python.ts';
import type { Launch } from './launch.ts';
import { freePort } from './port.ts';

const START_TIMEOUT_MS = 120_000;
const LOG_TAIL_CHARACTERS = 20_000;

export interface LocalStackOptions {
  /** The port on 127.0.0.1. @default any free port */
  readonly port?: number;
}

export interface LocalStack {
  /** Such as `http://127.0.0.1:4566`. */
  readonly endpoint: string;
  /** Resolves with the end of LocalStack's log when it has ended, for whatever reason. */
  readonly ended: Promise<string>;
  /** Ends LocalStack and its functions, and discards their data. */
  stop(): Promise<void>;
}

/**
 * Starts an empty LocalStack: in Docker where an engine runs, else on Python.
 *
 * @example
 * const localStack = await startLocalStack();
 * await cdk(localStack.endpoint, ['bootstrap']);
 * await localStack.stop();
 */
export async function startLocalStack(options: LocalStackOptions = {}): Promise<LocalStack> {
  const port = await freePort(options.port ?? 0);
  const endpoint = `http://127.0.0.1:${port}`;
  const launch = await chooseLauncher();
  const { child, stop } = await launch(port);
  const ended = followLog(child);
  let stopped: Promise<void> | undefined;
  const localStack = { endpoint, ended, stop: () => (stopped ??= stop()) };

  if (await becomesReady(endpoint, child)) return localStack;
  await localStack.stop();
  throw new Error(`LocalStack did not start. Its log ends:\n${await ended}`);
}

async function chooseLauncher(): Promise<(port: number) => Promise<Launch>> {
  const choice = process.env.FLASHOVER_LOCALSTACK;
  if (choice && choice !== 'docker' && choice !== 'python') {
    throw new Error(`FLASHOVER_LOCALSTACK must be "docker" or "python", not "${choice}".`);
  }
  if (choice !== 'python' && (await dockerIsRunning())) return launchInDocker;
  if (choice === 'docker') {
    throw new Error('No local Docker engine is running. Start one, or unset FLASHOVER_LOCALSTACK.');
  }
  return launchInPython;
}

function followLog(child: Launch['child']): Promise<string> {
  let tail = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      tail = (tail + text).slice(-LOG_TAIL_CHARACTERS);
      if (process.env.FLASHOVER_LOCALSTACK_LOG) process.stderr.write(text);
    });
  }
  return new Promise((resolve) => child.on('close', () => resolve(tail)));
}

async function becomesReady(endpoint: string, child: ChildProcess): Promise<boolean> {
  const deadline = Date.now() + START_TIMEOUT_MS;
  while (child.exitCode === null && child.signalCode === null && Date.now() < deadline) {
    if (await isReady(endpoint).catch(() => false)) return true;
    await sleep(100);
  }
  return false;
}

async function isReady(endpoint: string): Promise<boolean> {
  const signal = AbortSignal.timeout(5000);
  const response = await fetch(`${endpoint}/_localstack/init/ready`, { signal });
  const { completed } = (await response.json()) as { completed?: boolean };
  return completed === true;
}
