import { Command } from 'commander';
import { formatUsd } from '../../base/support/quantities.ts';
import { describeFinding, type Finding, withoutDetail } from '../doctor/findings.ts';
import { FAILED, stopOnFaults } from './exit.ts';
import { checkIsStack, examples, stackOption } from './flags.ts';
import { describeMeasurements } from './reports.ts';

interface DoctorFlags {
  readonly master: string;
  readonly read?: readonly string[];
  readonly write?: readonly string[];
  readonly json?: boolean;
}

const collect = (path: string, earlier: readonly string[] = []): string[] => [...earlier, path];

export const doctorCommand = new Command('doctor')
  .description('check a deployed stack and your account, with a few small jobs that cost cents')
  .argument('[paths...]', 'paths that jobs should be able to read')
  .addOption(stackOption())
  .option('--read <path>', 'the same; may be repeated', collect)
  .option(
    '--write <path>',
    'a folder that jobs should be able to save in; may be repeated',
    collect,
  )
  .option('--json', 'print a report that names no account, stack or path, for a bug report')
  .addHelpText(
    'after',
    examples('doctor', 'doctor s3://my-logs/2026/ --write s3://my-results/', 'doctor --json'),
  )
  .action(doctor);

async function doctor(paths: string[], flags: DoctorFlags, command: Command): Promise<void> {
  const { master, read = [], write = [], json } = flags;
  checkIsStack(master);
  // The jobs are not the user's, so they stay out of the job page.
  process.env.FLASHOVER_HISTORY = 'off';
  const version = command.parent!.version();
  if (!json) console.log(`Flashover ${version}`);
  const { examine } = await import('../doctor/doctor.ts');
  const { findings, measurements, costUsd } = await examine({
    master,
    read: [...paths, ...read],
    write,
    onFinding: (finding: Finding) => json || console.log(describeFinding(finding)),
    onContext: (sc) => stopOnFaults(sc, ['SIGINT', 'SIGTERM']),
  });
  const isHealthy = findings.every(({ status }) => status !== 'failed');
  if (!isHealthy) process.exitCode = FAILED;
  if (json) {
    const platform = `${process.platform} ${process.arch}`;
    const checks = findings.map(withoutDetail);
    const report = { version, platform, isHealthy, checks, measurements, costUsd };
    return console.log(JSON.stringify(report, undefined, 2));
  }
  if (measurements.length > 0) console.log(`\n${describeMeasurements(measurements)}`);
  if (costUsd > 0) console.log(`\nThis has cost about ${formatUsd(costUsd)}.`);
}
