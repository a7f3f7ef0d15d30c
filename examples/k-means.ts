import type { SparkContext } from 'flashover';

type Point = number[];

const MAX_ROUNDS = 50;
const SETTLED_DISTANCE = 1e-9;

/**
 * Finds the centres of k clusters. Each line of the input is a point, its numbers set apart by
 * commas or spaces.
 *
 *   flashover run examples/k-means.ts <points> [k]
 */
export default async function (sc: SparkContext, [input, k = '3']: string[]): Promise<Point[]> {
  if (input === undefined) throw new Error('Name a file with one point on each line: 1.5,2.');

  const points = sc
    .textFile(input)
    .filter((line) => line.trim() !== '')
    .map((line) =>
      line
        .trim()
        .split(/[\s,]+/)
        .map(Number),
    )
    .cache();

  // Each further centre starts at the point that is farthest from those before it.
  let centres = [await points.first()];
  while (centres.length < Number(k)) {
    const [, farthest] = await points
      .map((point) => [distance(point, centres[nearest(point, centres)]!), point])
      .max((a, b) => a[0] - b[0]);
    centres.push(farthest);
  }

  for (let round = 0, moved = Infinity; round < MAX_ROUNDS && moved > SETTLED_DISTANCE; round++) {
    const means = await points
      .map((point) => [nearest(point, centres), { sum: point, count: 1 }])
      .reduceByKey((a, b) => ({
        sum: a.sum.map((x, i) => x + b.sum[i]!),
        count: a.count + b.count,
      }))
      .mapValues(({ sum, count }) => sum.map((x) => x / count))
      .collectAsMap();
    const next = centres.map((centre, i) => means.get(i) ?? centre);
    moved = Math.max(...next.map((centre, i) => distance(centre, centres[i]!)));
    centres = next;
  }
  return centres;
}

function nearest(point: Point, centres: Point[]): number {
  const distances = centres.map((centre) => distance(point, centre));
  return distances.indexOf(Math.min(...distances));
}

function distance(a: Point, b: Point): number {
  return Math.sqrt(a.reduce((sum, x, i) => sum + (x - b[i]!) ** 2, 0));
}
