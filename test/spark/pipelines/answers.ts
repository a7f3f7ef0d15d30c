// An answer holds each step's partition count and kind of partitioner, the result's partitions, and
// what each action gave. Whatever an engine refuses to do stands as FAILED.
import { compare, sorted } from './values.ts';

export const FAILED = 'failed';

/** Sorts what Spark leaves in no order, and nothing else. */
export function settle({ result }, answer) {
  if (answer === FAILED) return answer;
  const arrange = { records: (records) => records, keys: sortTies, none: sorted }[result.order];
  return { ...answer, partitions: answer.partitions.map(arrange) };
}

function sortTies(pairs) {
  const runs = [];
  for (const pair of pairs) {
    if (runs.length > 0 && compare(runs.at(-1)[0][0], pair[0]) === 0) runs.at(-1).push(pair);
    else runs.push([pair]);
  }
  return runs.flatMap(sorted);
}

/** The names of the steps and actions that gave an answer, and did not only fail. */
export function opsAnswered({ pipeline, answer }) {
  if (answer === FAILED) return [];
  const answered = pipeline.actions.filter((_, i) => answer.actions[i] !== FAILED);
  return [...pipeline.steps, ...answered].map(({ op }) => op);
}
