// Lineages that list their parents' partitions anew, with no shuffle.
import type { ParentPartition } from '../plan/job.ts';
import { placeAlike } from '../shared/partitioner.ts';
import { evenSlices, indices } from '../support/collections.ts';
import type { Layout, Lineage } from './lineage.ts';

type Groups = readonly (readonly ParentPartition[])[];

interface Regrouping {
  readonly groups: Groups;
  readonly partitioner?: Layout['partitioner'];
}

export function regroup(
  parents: readonly Lineage[],
  choose: (inputs: readonly Layout[]) => Regrouping,
): Lineage<Layout & Regrouping> {
  return {
    parents,
    layout(inputs) {
      const regrouping = choose(inputs);
      return { ...regrouping, partitionCount: regrouping.groups.length };
    },
    plan: ({ node, layout: { groups } }) => node({ kind: 'regroup', groups }),
  };
}

/** Parents that are partitioned alike stay so. Others are listed one after another. */
export function union(parents: readonly Lineage[]): Lineage {
  return regroup(parents, (inputs) => {
    const filled = [...inputs.entries()].filter(([, { partitionCount }]) => partitionCount > 0);
    const partitioner = filled[0]?.[1].partitioner;
    if (partitioner && filled.every(([, input]) => placeAlike(partitioner, input.partitioner))) {
      const sideBySide = (partition: number): ParentPartition[] =>
        filled.map(([parent]) => [parent, partition]);
      return { groups: indices(partitioner.numPartitions).map(sideBySide), partitioner };
    }
    const groups = filled.flatMap(([parent, { partitionCount }]) =>
      indices(partitionCount).map((partition): ParentPartition[] => [[parent, partition]]),
    );
    return { groups };
  });
}

export function coalesce(parent: Lineage, wanted: number): Lineage {
  return regroup([parent], ([input]) => {
    const { partitionCount } = input!;
    const groups = evenSlices(partitionCount, Math.min(wanted, partitionCount)).map(
      ([start, end]) => indices(end - start).map((i): ParentPartition => [0, start + i]),
    );
    return { groups };
  });
}
