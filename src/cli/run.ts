import { constants } from 'node:os';
import { Command } from 'commander';
import { SparkContext } from '../rdd/spark-context.ts';
import { printResult } from './output.ts';

interface RunFlags {
  readonly master?: string;
}

export const runCommand = new Command('run')
  .description('run a job module here, and print what it returns (as JSON when piped)')
  .argument('<job>', 'a TypeScript or JavaScript file whose default export takes (sc, args)')
  .argument('[args...]', "the job's arguments; put -- before any that start with a dash")
  .option('--master <master>', 'where tasks run (default: FLASHOVER_MASTER, else local[*])')
  .addHelpText('after', "\nExample:\n  flashover run word-count.ts 'books/*.txt'")
  .action(run);

async function run(path: string, args: string[], { master }: RunFlags): Promise<void> {
  // The workers start while the job compiles.
  const sc = new SparkContext({ master, appName: path });
  const interruption = stopOnSignals(sc);
  try {
    const { loadJobModule } = await import('../job-module/load.ts');
    const job = await loadJobModule(path);
    printResult(await job(sc, args));
  } catch (error) {
    if (!interruption.aborted) throw error;
  } finally {
    await sc.stop();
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
