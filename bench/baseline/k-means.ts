// The very functions of Flashover's k-means in plain loops, which shows what V8 alone takes for them.
import { createReadStream } from 'node:fs';
import { CLUSTERS, mean, nearest, parse, plus, ROUNDS } from '../flashover/k-means.ts';
import type { Point, Sum } from '../flashover/k-means.ts';

export async function centresOf(path: string): Promise<Point[]> {
  const points: Point[] = [];
  let rest = '';
  for await (const chunk of createReadStream(path, 'utf8') as AsyncIterable<string>) {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop()!;
    for (const line of lines) points.push(parse(line));
  }
  let centres = points.slice(0, CLUSTERS);
  for (let round = 0; round < ROUNDS; round++) centres = improved(centres, points);
  return centres;
}

function improved(centres: Point[], points: readonly Point[]): Point[] {
  const sums: (Sum | undefined)[] = centres.map(() => undefined);
  for (const point of points) {
    const index = nearest(point, centres);
    const one = { sum: point, count: 1 };
    sums[index] = sums[index] ? plus(sums[index], one) : one;
  }
  return sums.map((sum, i) => (sum ? mean(sum) : centres[i]!));
}
