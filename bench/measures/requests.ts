import { strictEqual } from 'node:assert';
import { SparkContext } from 'flashover';
import { table } from '../harness/markdown.ts';
import type { Measure } from './measure.ts';

/** Counts the store's requests for a square shuffle in which every block has one record. */
export const requests: Measure = async ({ engines, cores, tasks }) => {
  if (!engines.some(({ name }) => name === 'flashover')) return undefined;
  const side = Math.ceil(tasks / 10);
  const sc = new SparkContext({ master: `local[${cores}]` });
  const pairs = sc.range(0, side * side, 1, side).map((n) => [n % side, n]);
  strictEqual(
    await pairs
      .partitionBy(side)
      .count()
      .finally(() => sc.stop()),
    side * side,
  );
  const { get, put } = sc.cost.requests;
  const row = [side * side, get, put, sc.cost.invokes].map((n) => n.toLocaleString('en-US'));
  return `## A ${side} × ${side} shuffle\n\n${table(['blocks', 'GETs', 'PUTs', 'tasks'], [row])}`;
};
