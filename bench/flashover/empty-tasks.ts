import type { SparkContext } from 'flashover';

export default function (sc: SparkContext, [tasks]: string[]): Promise<number> {
  return sc.parallelize([], Number(tasks)).count();
}
