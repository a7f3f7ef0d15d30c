import { deepStrictEqual } from 'node:assert';
import type { SparkContext } from 'flashover';
import { timed } from '../harness/timed.ts';
import { totals } from './totals.ts';

export interface PassSeconds {
  readonly parsing: number;
  readonly persisted: number;
}

/** Times one query, first parsing the visits again and then reading them persisted. */
export default async function (sc: SparkContext, [input]: string[]): Promise<PassSeconds> {
  const visits = sc.textFile(input!).map((line) => {
    const [address, user, country, cents, seconds, browser, url] = line.split(',');
    return {
      address,
      user: Number(user),
      country,
      cents: Number(cents),
      seconds: Number(seconds),
      browser,
      url,
    };
  });
  const query = (): Promise<unknown> =>
    totals(visits.filter(({ country }) => country === 'NZ').map(({ cents }) => cents));

  await query();
  const parsing = await timed(query);
  await visits.cache().count();
  const persisted = await timed(query);
  deepStrictEqual(persisted.answer, parsing.answer);
  return { parsing: parsing.seconds, persisted: persisted.seconds };
}
