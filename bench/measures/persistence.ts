import type { PassSeconds } from '../flashover/second-pass.ts';
import { figure, table } from '../harness/markdown.ts';
import { median } from '../harness/statistics.ts';
import { runOnce } from '../harness/trial.ts';
import { jobOf } from '../workloads.ts';
import type { Measure } from './measure.ts';

/** A second pass over persisted, parsed records, against parsing them again. */
export const persistence: Measure = async ({ engines, megabytes, runs }) => {
  const flashover = engines.find(({ name }) => name === 'flashover');
  if (!flashover) return undefined;
  const { args } = await jobOf('scan', megabytes);
  const passes: PassSeconds[] = [];
  while (passes.length < runs) {
    passes.push((await runOnce(flashover, { name: 'second-pass', args })).answer as PassSeconds);
  }
  const parsing = median(passes.map((pass) => pass.parsing));
  const persisted = median(passes.map((pass) => pass.persisted));
  const figures = [
    figure(parsing, ' s'),
    figure(persisted, ' s'),
    figure(parsing / persisted, '×'),
  ];
  const header = ['engine', 'parsing again', 'persisted', 'speed-up'];
  return `## A second pass\n\n${table(header, [[flashover.title, ...figures]])}`;
};
