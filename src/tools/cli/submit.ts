import { basename } from 'node:path';
import { Command } from 'commander';
import { lazyDepot } from '../../protocol/plan/packages.ts';
import {
  connectToStack,
  detachOption,
  examples,
  stackOption,
  takingJobModule,
  type JobFlags,
} from './flags.ts';
import { type FollowFlags, followStarted } from './follow.ts';

interface SubmitFlags extends Omit<JobFlags, 'master'>, FollowFlags {
  readonly resume?: string;
}

export const submitCommand = takingJobModule(new Command('submit'))
  .description('run a job module wholly on a deployed stack, and print what it returns')
  .addOption(stackOption())
  .addOption(detachOption())
  .option(
    '--resume <id>',
    'carry on a failed or cancelled job, and reuse the stages that are unchanged',
  )
  .addHelpText(
    'after',
    examples(
      'submit page-rank.ts s3://my-data/links.txt 10',
      'submit nightly.ts --detach --max-cost-usd 5',
      'submit nightly.ts --resume "$id"',
    ),
  )
  .action(submit);

async function submit(path: string, args: string[], flags: SubmitFlags): Promise<void> {
  const { master, detach, json, quiet, env, resume, ...options } = flags;
  const { bundleJobModule } = await import('../../hosts/job-module/bundle.ts');
  // A module that does not compile is reported without a stack, so we connect only when we must.
  let connection: ReturnType<typeof connectToStack> | undefined;
  const connected = (): ReturnType<typeof connectToStack> =>
    (connection ??= connectToStack(master));
  const program = await bundleJobModule(
    path,
    lazyDepot(async () => (await connected()).depot),
  );
  const stack = await connected();
  const submission = { name: basename(path), args, options, env };
  const id = await (resume === undefined
    ? stack.submit(program, submission)
    : stack.resume(resume, program, { ...submission, args: args.length > 0 ? args : undefined }));
  await followStarted(stack, id, { master, detach, json, quiet });
}
