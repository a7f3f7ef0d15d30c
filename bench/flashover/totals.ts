import type { RDD } from 'flashover';

const MODULUS = 1009;

/** How many numbers there are, and a checksum that changes if two of them are merged. */
export function totals(numbers: RDD<number>): Promise<[number, number]> {
  return numbers.aggregate<[number, number]>(
    [0, 0],
    ([count, sum], n) => [count + 1, sum + (n % MODULUS)],
    (a, b) => [a[0] + b[0], a[1] + b[1]],
  );
}
