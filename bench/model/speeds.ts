import { statSync } from 'node:fs';
import { SparkContext } from 'flashover';
import type { TaskMetrics } from '../../src/plan/metrics.ts';

export type Program = (sc: SparkContext, args: string[]) => Promise<unknown>;

/** What one core does in each kind of task of a program. */
export interface Speeds {
  /** Milliseconds for each byte read, in a task that samples the input, maps it or reduces. */
  readonly msPerByte: Readonly<Record<'sample' | 'map' | 'reduce', number>>;
  readonly shuffledPerInputByte: number;
  readonly savedPerShuffledByte: number;
}

/** Runs the program for real, on one core, with the heap that a task has on Lambda. */
export async function measureSpeeds(
  program: Program,
  input: string,
  output: string,
): Promise<Speeds> {
  const sc = new SparkContext({ master: 'local[1]', taskMemoryMb: 1326 });
  const tasks: TaskMetrics[] = [];
  sc.addSparkListener((event) => {
    if (event.type === 'attempt-ended' && event.metrics) tasks.push(event.metrics);
  });
  await program(sc, [input, output]).finally(() => sc.stop());

  const total = (field: Exclude<keyof TaskMetrics, 'requests' | 'coldStart'>, of = tasks): number =>
    of.reduce((sum, task) => sum + task[field], 0);
  const scans = tasks.filter(({ inputBytes }) => inputBytes > 0);
  const { size } = statSync(input);
  const shuffled = total('shuffleWriteBytes');
  return {
    msPerByte: {
      sample:
        total(
          'durationMs',
          scans.filter((task) => task.shuffleWriteBytes === 0),
        ) / size,
      map:
        total(
          'durationMs',
          scans.filter((task) => task.shuffleWriteBytes > 0),
        ) / size,
      reduce:
        total(
          'durationMs',
          tasks.filter((task) => task.shuffleReadBytes > 0),
        ) / shuffled,
    },
    shuffledPerInputByte: shuffled / size,
    savedPerShuffledByte: total('outputBytes') / shuffled,
  };
}
