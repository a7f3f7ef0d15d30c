import { type Command, InvalidArgumentError, Option } from 'commander';
import { StackClient } from '../../backends/aws/client/stack-client.ts';
import { UsageError } from '../../base/support/errors.ts';
import type { SparkOptions } from '../../protocol/options.ts';

export type JobFlags = Pick<
  SparkOptions,
  | 'master'
  | 'maxCostUsd'
  | 'maxConcurrency'
  | 'maxTaskAttempts'
  | 'defaultParallelism'
  | 'env'
  | 'showRecords'
  | 'optimize'
> & { readonly quiet?: boolean };

/** Gives a command the arguments and options that `run` and `submit` share. */
export function takingJobModule(command: Command): Command {
  return runningJobs(command)
    .argument('<job>', 'a TypeScript or JavaScript file whose default export takes (sc, args)')
    .argument('[args...]', "the job's arguments; put -- before any that start with a dash")
    .option('--json', 'print the result as JSON on a terminal too');
}

/** Gives a command the options in `JobFlags`, except `--master`. */
export function runningJobs(command: Command): Command {
  withinLimits(command)
    .option('--no-show-records', 'leave records out of errors')
    .option('--no-optimize', 'read whole rows, also the fields that the job does not use');
  // Commander would default them to true, and so undo the choice of a job that is being resumed.
  command.setOptionValue('showRecords', undefined).setOptionValue('optimize', undefined);
  return command
    .option(
      '--env <name[=value]>',
      "a variable for the tasks; without a value, this shell's",
      withVariable,
    )
    .option(
      '--default-parallelism <n>',
      'the partition count where none is given',
      positiveInteger,
    );
}

/** Gives a command those of the options that change no result. */
export function withinLimits(command: Command): Command {
  return command
    .option('-q, --quiet', 'show no progress')
    .option('--max-cost-usd <dollars>', 'fail once the job has cost this much', positiveNumber)
    .option('--max-concurrency <tasks>', 'the most tasks to run at once', positiveInteger)
    .option('--max-task-attempts <n>', 'how often a task may fail (default: 4)', positiveInteger);
}

export function detachOption(): Option {
  return new Option('-d, --detach', "print the job's id, and do not wait for it");
}

/** The end of a command's help. Each example is what follows the word `flashover`. */
export function examples(...lines: string[]): string {
  return ['\nExamples:', ...lines.map((line) => `  flashover ${line}`)].join('\n');
}

export function masterOption(): Option {
  return new Option(
    '--master <master>',
    'where tasks run (default: FLASHOVER_MASTER, else local[*])',
  );
}

export function stackOption(): Option {
  return new Option('--master <master>', "aws://<stack name>, or the API's URL")
    .env('FLASHOVER_MASTER')
    .default('aws://Flashover');
}

export function checkIsStack(master: string): void {
  if (master.startsWith('local')) {
    throw new UsageError(
      `This command needs a deployed stack, and ${master} is none. Pass --master aws://<stack name>.`,
    );
  }
}

/** The AWS SDK is loaded only here, so that the other commands start quickly. */
export async function connectToStack(master: string): Promise<StackClient> {
  checkIsStack(master);
  const { StackClient } = await import('../../backends/aws/client/stack-client.ts');
  return StackClient.connect(master);
}

export function positiveInteger(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number, at least 1.');
}

function withVariable(text: string, earlier?: SparkOptions['env']): SparkOptions['env'] {
  const [, name = '', value = process.env[name]] = /^([^=]*)(?:=(.*))?$/s.exec(text)!;
  if (name !== '' && value !== undefined) return { ...earlier, [name]: value };
  throw new InvalidArgumentError('Give NAME=value, or the name of a variable that is set.');
}

function positiveNumber(text: string): number {
  if (Number.isFinite(Number(text)) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give a number above 0, such as 0.50.');
}
