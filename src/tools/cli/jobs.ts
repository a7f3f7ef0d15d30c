// The commands that look after the jobs of a deployed stack.
import { Command } from 'commander';
import { hasEnded, type JobStatus } from '../../backends/aws/wire/http.ts';
import { reviveError } from '../../base/support/error-report.ts';
import { CANCELLED, FAILED, NOT_ENDED } from './exit.ts';
import {
  connectToStack,
  detachOption,
  examples,
  type JobFlags,
  positiveInteger,
  stackOption,
  withinLimits,
} from './flags.ts';
import { type FollowFlags, followStarted } from './follow.ts';
import { describeError, printingOutput, printJsonResult } from './output.ts';
import { describeJobs, describeStatus } from './reports.ts';

interface Flags {
  readonly master: string;
  readonly json?: boolean;
}

const stackCommand = (name: string, description: string): Command =>
  new Command(name).description(description).addOption(stackOption());

const aboutJob = (name: string, description: string): Command =>
  stackCommand(name, description).argument('<id>', 'from "flashover jobs" or "flashover submit"');

export const jobsCommand = stackCommand('jobs', "list a stack's jobs, newest first")
  .option('-n, --limit <count>', 'how many to list', positiveInteger, 20)
  .option('--json', 'print them as JSON')
  .addHelpText('after', examples('jobs', 'jobs --limit 100 --json'))
  .action(async ({ master, json, limit }: Flags & { limit: number }) => {
    const jobs = await (await connectToStack(master)).list(limit);
    console.log(json ? JSON.stringify(jobs) : describeJobs(jobs));
  });

export const statusCommand = aboutJob('status', "show a job's state, stages, error and cost")
  .option('--json', 'print all of its status as JSON, with its result if that is small')
  .addHelpText('after', examples('status $(flashover submit --detach nightly.ts)'))
  .action(async (id: string, { master, json }: Flags) => {
    const status = await (await connectToStack(master)).status(id);
    console.log(json ? JSON.stringify(status) : describeStatus(status));
  });

export const logsCommand = aboutJob('logs', 'print what a job and its tasks have printed')
  .option('-f, --follow', 'go on until the job ends')
  .addHelpText('after', examples('logs --follow $(flashover submit --detach nightly.ts)'))
  .action(async (id: string, { master, follow }: Flags & { follow?: boolean }) => {
    const stack = await connectToStack(master);
    await (follow ? stack.follow(id, printingOutput) : stack.readLog(id, printingOutput));
  });

export const waitCommand = aboutJob(
  'wait',
  'wait until a job has ended, and exit with a code that says how',
)
  .option('--timeout <seconds>', 'give up after this long; the job runs on', positiveInteger)
  .option('--json', 'print its status as JSON')
  .addHelpText('after', examples('wait "$id" --timeout 3600 && echo done'))
  .action(async (id: string, { master, json, timeout }: Flags & { timeout?: number }) => {
    const status = await (await connectToStack(master)).wait(id, timeout && timeout * 1000);
    if (json) console.log(JSON.stringify(status));
    reportUnlessSucceeded(status);
  });

export const resultCommand = aboutJob(
  'result',
  'print what a job has returned (as JSON when piped)',
)
  .option('--json', 'print it as JSON on a terminal too')
  .addHelpText('after', examples('result "$id" > result.json'))
  .action(async (id: string, { master, json }: Flags) => {
    const stack = await connectToStack(master);
    const status = await stack.status(id);
    if (status.state === 'succeeded') printJsonResult(await stack.resultJson(status), json);
    reportUnlessSucceeded(status);
  });

export const retryCommand = withinLimits(
  aboutJob(
    'retry',
    'carry on a failed or cancelled job, and run only the tasks that had not finished',
  ),
)
  .addOption(detachOption())
  .option('--json', 'print the result as JSON on a terminal too')
  .addHelpText('after', examples('retry "$id"', 'retry "$id" --max-cost-usd 20 --detach'))
  .action(async (id: string, flags: FollowFlags & JobFlags) => {
    const { maxCostUsd, maxConcurrency, maxTaskAttempts } = flags;
    const stack = await connectToStack(flags.master);
    const options = { maxCostUsd, maxConcurrency, maxTaskAttempts };
    await followStarted(stack, await stack.retry(id, options), flags);
  });

export const cancelCommand = aboutJob('cancel', 'stop a job and its tasks')
  .option('--json', 'print its id and its state as JSON')
  .addHelpText('after', examples('cancel "$id" --master aws://Analytics'))
  .action(async (id: string, { master, json }: Flags) => {
    const { state } = await (await connectToStack(master)).cancel(id);
    const words =
      state === 'cancelled' ? `Job ${id} is cancelled.` : `Job ${id} had already ${state}.`;
    console.log(json ? JSON.stringify({ id, state }) : words);
  });

function reportUnlessSucceeded(status: JobStatus): void {
  const { id, state, error } = status;
  if (state === 'succeeded') return;
  console.error(
    state === 'failed' && error ? describeError(reviveError(error)) : `Job ${id} is ${state}.`,
  );
  process.exitCode = !hasEnded(status) ? NOT_ENDED : state === 'cancelled' ? CANCELLED : FAILED;
}
