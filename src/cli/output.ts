import { inspect } from 'node:util';
import { TaskError } from '../application/task-error.ts';
import { FlashoverError } from '../support/errors.ts';
import { toJson } from '../support/json.ts';

/** For a reader on a terminal, and as JSON for a program behind a pipe. */
export function printResult(result: unknown): void {
  if (result === undefined) return;
  const { stdout } = process;
  const readable = (): string =>
    typeof result === 'string'
      ? result
      : inspect(result, { depth: 6, maxArrayLength: 1000, colors: stdout.hasColors() });
  stdout.write(`${stdout.isTTY ? readable() : toJson(result)}\n`);
}

/** The message, and only those stack frames that are in the user's own code. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return `Error: ${inspect(error)}`;
  const headline = `${error instanceof FlashoverError ? 'Error' : error.name}: ${error.message}`;
  const stacks = [error instanceof TaskError ? error.cause : undefined, error];
  return [headline, ...stacks.flatMap(usersFrames)].join('\n');
}

function usersFrames(error: unknown): string[] {
  const frames = (error instanceof Error && error.stack?.match(/^ +at .*:\d+:\d+\)?$/gm)) || [];
  const notTheUsers = ['node:', 'node_modules', 'shipped-function', '<anonymous>:'];
  const ownFolder = new URL('.', import.meta.url).pathname;
  return frames.filter(
    (frame) => ![...notTheUsers, ownFolder].some((part) => frame.includes(part)),
  );
}
