import { Command } from 'commander';
import { SparkContext } from '../../client/rdd/spark-context.ts';
import { stopOnFaults } from './exit.ts';
import { examples, masterOption, takingJobModule, type JobFlags } from './flags.ts';
import { printResult } from './output.ts';
import { printCost } from './reports.ts';

interface RunFlags extends JobFlags {
  readonly cost?: boolean;
  readonly json?: boolean;
}

export const runCommand = takingJobModule(new Command('run'))
  .description('run a job module here, and print what it returns (as JSON when piped)')
  .addOption(masterOption())
  .option('--cost', 'itemize what it cost, or would on AWS')
  .addHelpText(
    'after',
    examples(
      "run word-count.ts 'books/*.txt'",
      "run word-count.ts 's3://my-data/*.txt' --master aws://Flashover",
      'run report.ts --quiet -- --since 2024 > report.json',
    ),
  )
  .action(run);

async function run(path: string, args: string[], flags: RunFlags): Promise<void> {
  const { cost: reportsCost, json, quiet, ...options } = flags;
  Object.assign(process.env, options.env);
  // Create the context first, so that its workers start while the job compiles.
  const sc = new SparkContext({ ...options, appName: path, progress: !quiet });
  const interruption = stopOnFaults(sc, ['SIGINT', 'SIGTERM']);
  try {
    const { loadJobModule } = await import('../../hosts/job-module/load.ts');
    const job = await loadJobModule(path);
    printResult(await job(sc, args), json);
  } catch (error) {
    if (!interruption.aborted) throw error;
  } finally {
    await sc.stop();
    if (reportsCost && sc.cost.invokes > 0) {
      printCost(sc.isLocal ? 'Estimated cost on AWS' : 'Cost', sc.cost);
    }
  }
}
