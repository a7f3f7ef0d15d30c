import type { SparkContext } from 'flashover';

export default function (sc: SparkContext): Promise<number> {
  return sc
    .parallelize([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])
    .map((n) => n * n)
    .reduce((a, b) => a + b);
}
