import type { SparkContext } from 'flashover';

/**
 * Gives the twenty most frequent words. With an output folder, it saves every count there too.
 *
 *   flashover run examples/word-count.ts <file, folder or glob> [output folder]
 */
export default async function (sc: SparkContext, [input, output]: string[]): Promise<unknown> {
  if (input === undefined) throw new Error('Name a file, a folder or a glob to count words in.');

  const counts = sc
    .textFile(input, { invalidBytes: 'replace' })
    .flatMap((line) => line.split(/[ \t\v\f]+/))
    .filter((word) => word !== '')
    .map((word) => [word, 1])
    .reduceByKey((a, b) => a + b);

  if (output !== undefined) {
    await counts.map(([word, count]) => `${word}\t${count}`).saveAsTextFile(output);
  }
  return counts.takeOrdered(20, (a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
}
