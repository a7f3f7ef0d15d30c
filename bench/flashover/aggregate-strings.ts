import type { SparkContext } from 'flashover';
import { totals } from './totals.ts';

/** What was spent from each address. */
export default function (sc: SparkContext, [visits]: string[]): Promise<unknown> {
  const spent = sc
    .textFile(visits!)
    .map((line) => line.split(','))
    .map(([address, , , cents]) => [address, Number(cents)])
    .reduceByKey((a, b) => a + b);
  return totals(spent.values());
}
