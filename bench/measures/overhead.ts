import { figure, ratio, table } from '../harness/markdown.ts';
import { trial } from '../harness/trial.ts';
import type { Measure } from './measure.ts';

/** What an engine spends on a task that has nothing to do. */
export const overhead: Measure = async ({ engines, tasks, runs }) => {
  const able = engines.filter(({ name }) => name === 'flashover' || name === 'jvm');
  if (able.length === 0) return undefined;
  const results = await trial(able, { name: 'empty-tasks', args: [String(tasks)] }, runs);
  const rows = able.map(({ name, title }) => {
    const seconds = results.get(name)?.seconds;
    return [title, figure(seconds, ' s'), figure(1000 * ratio(seconds, tasks), ' ms')];
  });
  const heading = `## ${tasks.toLocaleString('en')} empty tasks`;
  return `${heading}\n\n${table(['engine', 'job time', 'for each task'], rows)}`;
};
