import { constants } from 'node:os';
import { Command } from 'commander';
import { SparkContext } from '../rdd/spark-context.ts';
import { masterOption, takingJobModule, type JobFlags } from './flags.ts';
import { printResult } from './output.ts';
import { describeCost } from './reports.ts';

interface RunFlags extends JobFlags {
  readonly cost?: boolean;
}

export const runCommand = takingJobModule(new Command('run'))
  .description('run a job module here, and print what it returns (as JSON when piped)')
  .addOption(masterOption())
  .option('--cost', 'itemize what it cost, or would on AWS')
  .addHelpText('after', "\nExample:\n  flashover run word-count.ts 'books/*.txt'")
  .action(run);

async function run(path: string, args: string[], flags: RunFlags): Promise<void> {
  const { cost: reportsCost, quiet, ...options } = flags;
  // The workers start while the job compiles.
  const sc = new SparkContext({ ...options, appName: path, progress: !quiet });
  const interruption = stopOnSignals(sc);
  try {
    const { loadJobModule } = await import('../job-module/load.ts');
    const job = await loadJobModule(path);
    printResult(await job(sc, args));
  } catch (error) {
    if (!interruption.aborted) throw error;
  } finally {
    await sc.stop();
    if (reportsCost && sc.cost.invokes > 0) {
      console.error(`${sc.isLocal ? 'Estimated cost on AWS' : 'Cost'}: ${describeCost(sc.cost)}`);
    }
  }
}

/** The first signal cancels the jobs and clears up. A second one ends the process at once. */
function stopOnSignals(sc: SparkContext): AbortSignal {
  const interruption = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => {
      interruption.abort();
      void sc.stop().finally(() => process.exit(128 + constants.signals[signal]));
    });
  }
  return interruption.signal;
}
