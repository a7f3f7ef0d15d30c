import { spawn, type SpawnOptionsWithoutStdio } from 'node:child_process';

/** Runs a command to its end. Resolves with its standard output, or rejects with all it printed. */
export function run(
  command: string,
  args: readonly string[],
  options: SpawnOptionsWithoutStdio = {},
): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
    let stdout = '';
    let printed = '';
    child.stdout.setEncoding('utf8').on('data', (text: string) => {
      stdout += text;
      printed += text;
    });
    child.stderr.setEncoding('utf8').on('data', (text: string) => (printed += text));
    child.on('error', reject).on('close', (status, signal) => {
      if (status === 0) return resolve(stdout);
      const commandLine = [command, ...args].join(' ');
      reject(new Error(`${commandLine} failed (${signal ?? `status ${status}`}):\n${printed}`));
    });
  });
}
