import type { SparkContext } from 'flashover';

const DAMPING = 0.85;

/**
 * Ranks the pages of a graph whose every line is a link, `from to`, and gives the top twenty.
 *
 *   flashover run examples/page-rank.ts <links> [rounds]
 */
export default async function (
  sc: SparkContext,
  [input, rounds = '10']: string[],
): Promise<unknown> {
  if (input === undefined) throw new Error('Name a file with one link on each line: from to.');

  // Grouping partitions the links by page, so no round has to shuffle them again.
  const links = sc
    .textFile(input)
    .filter((line) => line.trim() !== '' && !line.startsWith('#'))
    .map((line) => line.trim().split(/\s+/, 2) as [string, string])
    .distinct()
    .groupByKey()
    .cache();

  let ranks = links.mapValues(() => 1);
  for (let round = 0; round < Number(rounds); round++) {
    ranks = links
      .join(ranks)
      .flatMap(([, [targets, rank]]) => targets.map((target) => [target, rank / targets.length]))
      .reduceByKey((a, b) => a + b)
      .mapValues((received) => 1 - DAMPING + DAMPING * received);
  }
  return ranks.takeOrdered(20, (a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
}
