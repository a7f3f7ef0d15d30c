import { ENGINES } from '../harness/engines.ts';
import { figure, ratio, table } from '../harness/markdown.ts';
import { trial, type Medians } from '../harness/trial.ts';
import { jobOf, type Workload } from '../workloads.ts';
import type { Measure } from './measure.ts';

const TASK_MEMORY_MB = 512;

/** Flashover on a tenth of the input and on all of it, with the same task memory. */
export const scaling: Measure = async (plan) => {
  const { engines, workloads, megabytes, runs, cores, taskMemory = TASK_MEMORY_MB } = plan;
  if (!engines.some(({ name }) => name === 'flashover')) return undefined;
  const flashover = await ENGINES.flashover({ cores, taskMemory });
  const at = async (workload: Workload, size: number): Promise<Medians | undefined> =>
    (await trial([flashover], await jobOf(workload, size), runs)).get('flashover');

  const rows: string[][] = [];
  for (const workload of workloads) {
    const [small, large] = [await at(workload, megabytes / 10), await at(workload, megabytes)];
    const growth = (field: keyof Medians, unit: string): string[] => [
      figure(small?.[field], unit),
      figure(large?.[field], unit),
      figure(ratio(large?.[field], small?.[field]), '×'),
    ];
    rows.push([workload, ...growth('seconds', ' s'), ...growth('peakMb', ' MB')]);
  }
  const header = ['time', 'memory'].flatMap((what) => [
    `${what} at ${megabytes / 10} MB`,
    `at ${megabytes} MB`,
    'growth',
  ]);
  const heading = `## Ten times the input, with ${taskMemory} MB for each task`;
  return `${heading}\n\n${table(['workload', ...header], rows)}`;
};
