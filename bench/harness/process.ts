import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import type { Command } from '../../spark/java.ts';
import { peakMegabytes } from './peak-memory.ts';

const SAMPLE_EVERY_MS = 250;
const ERROR_TAIL_LENGTH = 2000;

export interface Observed {
  readonly stdout: string;
  readonly secondsToOutput: number;
  readonly secondsToExit: number;
  readonly peakMb: number;
}

/** Runs a command to its end, and watches its clock and its memory. */
export async function observe({ file, args, env }: Command): Promise<Observed> {
  const start = performance.now();
  const elapsed = (): number => (performance.now() - start) / 1000;
  const child = spawn(file, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  let [stdout, stderr, secondsToOutput, peakMb] = ['', '', NaN, 0];
  const sample = (): void => void (peakMb = Math.max(peakMb, peakMegabytes(child.pid!)));

  child.stdout.setEncoding('utf8').on('data', (text: string) => {
    if (stdout === '') secondsToOutput = elapsed();
    stdout += text;
    sample();
  });
  child.stderr.setEncoding('utf8').on('data', (text: string) => (stderr += text));
  const sampling = setInterval(sample, SAMPLE_EVERY_MS);
  await once(child, 'close').finally(() => clearInterval(sampling));

  if (child.exitCode === 0) return { stdout, secondsToOutput, secondsToExit: elapsed(), peakMb };
  const ending = child.signalCode ?? `status ${child.exitCode}`;
  throw new Error(`${file} failed (${ending}):\n${stderr.slice(-ERROR_TAIL_LENGTH)}`);
}

export async function observeOften(command: Command, runs: number): Promise<Observed[]> {
  const observed: Observed[] = [];
  while (observed.length < runs) observed.push(await observe(command));
  return observed;
}

/** The command as it is, where there is no `taskset`. */
export function onOneCore(command: Command): Command {
  if (spawnSync('taskset', ['-c', '0', 'true']).status !== 0) return command;
  return { ...command, file: 'taskset', args: ['-c', '0', command.file, ...command.args] };
}

/** Holds this process, and all that it starts, to some cores. Says whether it could. */
export function keepToCores(cores: number): boolean {
  if (availableParallelism() <= cores) return true;
  return spawnSync('taskset', ['-acp', `0-${cores - 1}`, String(process.pid)]).status === 0;
}
