import type { SparkContext } from 'flashover';
import { totals } from './totals.ts';

/** What each user spent in each country. */
export default function (sc: SparkContext, [visits]: string[]): Promise<unknown> {
  const spent = sc
    .textFile(visits!)
    .map((line) => line.split(','))
    .map(([, user, country, cents]) => [[Number(user), country], Number(cents)])
    .reduceByKey((a, b) => a + b);
  return totals(spent.values());
}
