import { createRequire } from 'node:module';
import { Command } from 'commander';
import { errorCode } from '../../base/support/error-report.ts';
import { doctorCommand } from './doctor.ts';
import { FAILED, MISUSED } from './exit.ts';
import { examples } from './flags.ts';
import {
  cancelCommand,
  jobsCommand,
  logsCommand,
  resultCommand,
  retryCommand,
  statusCommand,
  waitCommand,
} from './jobs.ts';
import { describeError } from './output.ts';
import { runCommand } from './run.ts';
import { shellCommand } from './shell.ts';
import { submitCommand } from './submit.ts';
import { uiCommand } from './ui.ts';

const COMMANDS = [
  runCommand,
  shellCommand,
  submitCommand,
  jobsCommand,
  statusCommand,
  logsCommand,
  waitCommand,
  resultCommand,
  retryCommand,
  cancelCommand,
  uiCommand,
  doctorCommand,
];

const MORE_HELP = `${examples(
  "run word-count.ts 'books/*.txt'",
  'shell',
  "submit word-count.ts 's3://my-data/*.txt'",
  'ui',
)}

Environment:
  FLASHOVER_MASTER   the default for --master
  FLASHOVER_HISTORY  the folder for past jobs and shell input, or "off"
  NO_COLOR           turns colors off

Exit codes: 0 success, 1 failure, 2 a wrong command line, 3 the job was cancelled,
  4 the job has not ended, 130 Ctrl-C, 143 SIGTERM`;

export async function main(argv: readonly string[]): Promise<void> {
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') throw error;
  });
  const manifest = createRequire(import.meta.url)('flashover/package.json') as Record<
    string,
    string
  >;
  const program = new Command('flashover')
    .description(manifest.description!)
    .version(manifest.version!)
    .addHelpText('after', MORE_HELP)
    .showHelpAfterError('(add --help to see what it takes)')
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : MISUSED));
  for (const command of COMMANDS) program.addCommand(command.copyInheritedSettings(program));
  try {
    await program.parseAsync(argv, { from: 'user' });
  } catch (error) {
    console.error(describeError(error));
    process.exitCode = FAILED;
  }
}
