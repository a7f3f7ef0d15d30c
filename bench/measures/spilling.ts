import { ENGINES } from '../harness/engines.ts';
import { figure, table } from '../harness/markdown.ts';
import { reportFailure, runOnce } from '../harness/trial.ts';
import { SPILLING_JOBS } from '../workloads.ts';
import type { Measure } from './measure.ts';

const TASK_MEMORY_MB = 256;
/** At the default size, two workers get ten times their memory. */
const SCALE = 5.4;

/** Jobs with one partition for each worker, far larger than its memory. Each checks its own answer. */
export const spilling: Measure = async ({
  engines,
  megabytes,
  cores,
  taskMemory = TASK_MEMORY_MB,
}) => {
  if (!engines.some(({ name }) => name === 'flashover')) return undefined;
  const flashover = await ENGINES.flashover({ cores, taskMemory });
  const size = Math.round(megabytes * SCALE);
  const rows: string[][] = [];
  for (const name of SPILLING_JOBS) {
    const run = await runOnce(flashover, { name, args: [String(size)] }).catch((error: unknown) =>
      reportFailure(name, error),
    );
    const peak = run?.peakMb;
    rows.push([
      name,
      figure(run?.seconds, ' s'),
      figure(peak, ' MB'),
      figure(peak && peak / cores, ' MB'),
    ]);
  }
  const heading = `## ${size} MB through ${cores} workers of ${taskMemory} MB`;
  return `${heading}\n\n${table(['job', 'time', 'peak memory', 'for each worker'], rows)}`;
};
