import type { SparkContext } from 'flashover';

/** Sorts 100-byte records by their first ten, and saves them. */
export default function (sc: SparkContext, [records, output]: string[]): Promise<void> {
  return sc
    .textFile(records!)
    .map((line) => [line.slice(0, 10), line.slice(10)])
    .sortByKey()
    .map(([key, rest]) => key + rest)
    .saveAsTextFile(output!);
}
