import { parentsFirst } from '../../base/support/collections.ts';
import type { PhysicalNode } from './job.ts';

const KEPT_AT_EACH_END = 3;
/** A source's label holds its paths, which may be many. */
const MAX_LABEL_LENGTH = 60;

/** The name of the stage that computes `last`, and the stages whose shuffles it reads. */
export function outlineOfStage(
  nodes: readonly PhysicalNode[],
  last: PhysicalNode,
): { name: string; parents: number[] } {
  const inStage = parentsFirst(last, ({ kind, inputs }) =>
    kind === 'shuffle' ? [] : inputs.map((position) => nodes[position]!),
  );
  // A step that has two readers is in the loops of both, but is named once.
  const rdds = new Map(
    inStage.flatMap(({ labels }) => labels).map(({ id, method }) => [id, method]),
  );
  return {
    name: stageName([...rdds.values()]),
    parents: inStage.flatMap((node) => (node.kind === 'shuffle' ? [node.stageId] : [])),
  };
}

/** Names a stage by the methods that made its RDDs. A loop can make thousands of them. */
export function stageName(labels: readonly string[]): string {
  const isLong = labels.length > 2 * KEPT_AT_EACH_END + 1;
  const shown = isLong
    ? [...labels.slice(0, KEPT_AT_EACH_END), '…', ...labels.slice(-KEPT_AT_EACH_END)]
    : labels;
  return shown.map(shortened).join(' → ');
}

function shortened(label: string): string {
  if (label.length <= MAX_LABEL_LENGTH) return label;
  return `${label.slice(0, MAX_LABEL_LENGTH / 2)}…${label.slice(1 - MAX_LABEL_LENGTH / 2)}`;
}
