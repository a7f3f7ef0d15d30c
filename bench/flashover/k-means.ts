import type { SparkContext } from 'flashover';

export type Point = number[];
export type Sum = { sum: Point; count: number };

export const CLUSTERS = 10;
export const ROUNDS = 10;

/** Ten rounds over persisted points, from centres at the first ten. */
export default async function (sc: SparkContext, [input]: string[]): Promise<Point[]> {
  const points = sc.textFile(input!).map(parse).cache();

  let centres = await points.take(CLUSTERS);
  for (let round = 0; round < ROUNDS; round++) {
    const means = await points
      .map((point) => [nearest(point, centres), { sum: point, count: 1 }])
      .reduceByKey(plus)
      .mapValues(mean)
      .collectAsMap();
    centres = centres.map((centre, i) => means.get(i) ?? centre);
  }
  return centres;
}

export function parse(line: string): Point {
  return line.split(',').map(Number);
}

export function plus(a: Sum, b: Sum): Sum {
  return { sum: a.sum.map((x, i) => x + b.sum[i]!), count: a.count + b.count };
}

export function mean({ sum, count }: Sum): Point {
  return sum.map((x) => x / count);
}

export function nearest(point: Point, centres: Point[]): number {
  let best = 0;
  let least = Infinity;
  for (let index = 0; index < centres.length; index++) {
    const centre = centres[index]!;
    let distance = 0;
    for (let i = 0; i < point.length; i++) distance += (point[i]! - centre[i]!) ** 2;
    if (distance < least) {
      best = index;
      least = distance;
    }
  }
  return best;
}
