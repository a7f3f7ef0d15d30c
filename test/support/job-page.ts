import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished, vi } from 'vitest';
import { command as ownCommand } from './command.ts';
import { ownContext, tempFolder } from './context.ts';

/** Starts `flashover ui` for one test, on a history of its own. */
export async function startJobPage({
  args = [],
  history = tempFolder(),
  command = ownCommand,
} = {}) {
  const server = spawn(process.execPath, [command, 'ui', '--port', '0', '--json', ...args], {
    env: { ...process.env, FLASHOVER_HISTORY: history },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void server.kill());
  const [line] = await once(createInterface(server.stdout), 'line');
  const { url } = JSON.parse(line);
  return {
    url,
    history,
    get: async (route) => (await fetch(new URL(route, url))).json(),
    recordedContext: (options?) => recordedContext(history, options),
  };
}

/** A context for one test, which keeps its jobs in a folder. */
export function recordedContext(history, options?) {
  vi.stubEnv('FLASHOVER_HISTORY', history);
  try {
    return ownContext(options);
  } finally {
    vi.unstubAllEnvs();
  }
}
