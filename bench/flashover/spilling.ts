import { deepStrictEqual } from 'node:assert';
import type { RDD, SparkContext } from 'flashover';

const RECORD_BYTES = 500;
/** A prime, so that multiplying by it shuffles the numbers below any smaller count. */
const STRIDE = 100_000_007;

type Job = (sc: SparkContext, args: string[]) => Promise<void>;

const textOf = (n: number): string => String(n).padEnd(RECORD_BYTES, '.');
const countIn = (megabytes: string | undefined): number =>
  2 * Math.round((Number(megabytes) * 1e6) / RECORD_BYTES / 2);

/** Each number below `count` once, in no order, with a text that can be told from it. */
function scrambled(sc: SparkContext, count: number): RDD<[number, string]> {
  return sc
    .range(0, count)
    .map((i) => (i * STRIDE) % count)
    .map((n) => [n, textOf(n)]);
}

async function expectEachOnce(numbers: RDD<number>, count: number): Promise<void> {
  const totals = await numbers.aggregate(
    [0, 0],
    ([seen, sum], n) => [seen + 1, sum + n],
    (a, b) => [a[0] + b[0], a[1] + b[1]],
  );
  deepStrictEqual(totals, [count, (count * (count - 1)) / 2]);
}

export const spillingSort: Job = async (sc, [megabytes]) => {
  const count = countIn(megabytes);
  const runs = await sc.runJob(scrambled(sc, count).sortByKey(), (pairs) => {
    let [first, next] = [NaN, NaN];
    for (const [n, text] of pairs) {
      if (Number.isNaN(first)) first = next = n;
      if (n !== next++ || parseInt(text) !== n) throw new Error(`${n} is out of place.`);
    }
    return [first, next];
  });
  deepStrictEqual([...runs.map(([first]) => first), count], [0, ...runs.map(([, end]) => end)]);
};

export const spillingJoin: Job = async (sc, [megabytes]) => {
  const count = countIn(megabytes) / 2;
  const joined = scrambled(sc, count).join(sc.range(0, count).map((n) => [n, textOf(n)]));
  await expectEachOnce(
    joined.map(([n, [a, b]]) => (a === b && parseInt(a) === n ? n : NaN)),
    count,
  );
};

export const spillingDistinct: Job = async (sc, [megabytes]) => {
  const count = countIn(megabytes) / 2;
  const twice = scrambled(sc, 2 * count).map(([n]) => textOf(n % count));
  await expectEachOnce(
    twice.distinct().map((text) => parseInt(text)),
    count,
  );
};
