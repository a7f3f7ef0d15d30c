// Counts a step's rejects by partition, so that a record counts once however often it is computed.
import type { ObjectStore } from '../../base/store/object-store.ts';
import { type Rejections, sealed } from '../../protocol/plan/calls.ts';
import { readSealed } from './read-sealed.ts';

/** By partition. */
export type RejectCounts = ReadonlyMap<number, number>;

export function countsOf(stepId: number, rejections: readonly Rejections[]): RejectCounts {
  const counts = new Map<number, number>();
  for (const [id, partition, count] of rejections) {
    if (id === stepId) counts.set(partition, Math.max(counts.get(partition) ?? 0, count));
  }
  return counts;
}

export function totalOf(counts: RejectCounts): number {
  return [...counts.values()].reduce((sum, count) => sum + count, 0);
}

/**
 * Whether a finished job is within a budget, with the partitions that only earlier jobs have computed.
 * Without those, `toLocalIterator`, which runs a job for each partition, would have a budget for each.
 */
export async function chargeToBudget(
  counts: RejectCounts,
  budget: { readonly store: ObjectStore; readonly key: string; readonly maxRejected: number },
): Promise<boolean> {
  const { store, key, maxRejected } = budget;
  const earlier = (await readSealed<[number, number][]>(store, key)) ?? [];
  const all = new Map([...earlier, ...counts]);
  if (totalOf(all) > maxRejected) return false;
  await store.put(key, sealed([...all]));
  return true;
}
