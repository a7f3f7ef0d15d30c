import type { Engine, EngineName } from '../harness/engines.ts';
import { figure, ratio, table } from '../harness/markdown.ts';
import { geometricMean } from '../harness/statistics.ts';
import { trial, type Medians } from '../harness/trial.ts';
import { HAND_WRITTEN, jobOf, type Workload } from '../workloads.ts';
import type { Measure } from './measure.ts';

type Results = Map<EngineName, Medians>;

/** Each workload's job time and peak memory on each engine. */
export const speed: Measure = async ({ engines: chosen, workloads, megabytes, runs }) => {
  const engines = chosen.filter((engine) => workloads.some((workload) => canRun(engine, workload)));
  if (engines.length === 0) return undefined;
  const results = new Map<Workload, Results>();
  for (const workload of workloads) {
    const able = engines.filter((engine) => canRun(engine, workload));
    results.set(workload, await trial(able, await jobOf(workload, megabytes), runs));
  }

  const titles = engines.map(({ title }) => title);
  const hasFlashover = engines.some(({ name }) => name === 'flashover');
  const rivals = engines.filter(({ name }) => hasFlashover && name !== 'flashover');
  const speedUp = (of: Results, rival: EngineName): number =>
    ratio(of.get(rival)?.seconds, of.get('flashover')?.seconds);

  const times = Array.from(results, ([workload, of]) => [
    workload,
    ...engines.map(({ name }) => figure(of.get(name)?.seconds, ' s')),
    ...rivals.map(({ name }) => figure(speedUp(of, name), '×')),
  ]);
  // A mean is given only over every workload, so that a failure cannot raise it.
  const means = rivals.map(({ name }) =>
    figure(geometricMean(Array.from(results.values(), (of) => speedUp(of, name))), '×'),
  );
  if (rivals.length > 0) times.push(['geometric mean', ...titles.map(() => ''), ...means]);
  const memory = Array.from(results, ([workload, of]) => [
    workload,
    ...engines.map(({ name }) => figure(of.get(name)?.peakMb, ' MB')),
  ]);
  return [
    '## Job time, without start-up',
    table(['workload', ...titles, ...rivals.map(({ title }) => `speed-up on ${title}`)], times),
    '## Peak memory',
    table(['workload', ...titles], memory),
  ].join('\n\n');
};

function canRun({ name }: Engine, workload: Workload): boolean {
  return name !== 'baseline' || HAND_WRITTEN.some((one) => one === workload);
}
