import type { SparkContext } from 'flashover';
import { totals } from './totals.ts';

/** What was spent on long visits from one country. */
export default function (sc: SparkContext, [visits]: string[]): Promise<unknown> {
  const cents = sc
    .textFile(visits!)
    .map((line) => line.split(','))
    .filter((fields) => fields[2] === 'NZ' && Number(fields[4]) > 300)
    .map((fields) => Number(fields[3]));
  return totals(cents);
}
