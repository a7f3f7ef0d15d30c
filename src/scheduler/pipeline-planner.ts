/*
 * Follows one partition back through its stage, as far as sources, shuffles and stored copies, to
 * find what its task must do. Each partition of each node is visited once, however many paths lead
 * to it: a job whose every round reads the last one twice has 2^rounds of them.
 */
import type { Address } from '../base/store/storage.ts';
import { getOrCreate, parentsFirst } from '../base/support/collections.ts';
import { FileError } from '../base/support/errors.ts';
import { displayPath } from '../data/files/paths.ts';
import type { PhysicalNode } from '../protocol/plan/job.ts';
import type { Pipeline, PipelineOperation } from '../protocol/plan/pipeline.ts';
import type { CacheNode, Catalogue } from './catalogue.ts';

export interface PlannedPipeline {
  readonly pipeline: Pipeline;
  /** Names each persisted partition that the task would compute. */
  readonly claims: readonly Address[];
}

/** One partition of one node. */
interface NodePartition {
  readonly node: Exclude<PhysicalNode, { kind: 'union' }>;
  readonly partition: number;
}

interface Expansion {
  readonly operation: PipelineOperation;
  readonly inputs: readonly NodePartition[];
}

/** Plans one attempt. The catalogue must have the stage's caches loaded and its shuffles complete. */
export class PipelinePlanner {
  readonly #nodes: readonly PhysicalNode[];
  readonly #catalogue: Catalogue;
  readonly #attemptId: string;
  readonly #partitions = new Map<PhysicalNode, Map<number, NodePartition>>();
  readonly #claims: Address[] = [];

  constructor(nodes: readonly PhysicalNode[], catalogue: Catalogue, attemptId: string) {
    this.#nodes = nodes;
    this.#catalogue = catalogue;
    this.#attemptId = attemptId;
  }

  plan(node: PhysicalNode, partition: number): PlannedPipeline {
    const expansions = new Map<NodePartition, Expansion>();
    const ordered = parentsFirst(
      this.#partitionOf(node, partition),
      (one) => getOrCreate(expansions, one, () => this.#expand(one)).inputs,
    );
    const positions = new Map(ordered.map((one, position) => [one, position]));
    const pipeline = ordered.map((one) => {
      const { operation, inputs } = expansions.get(one)!;
      return { ...operation, inputs: inputs.map((input) => positions.get(input)!) };
    });
    return { pipeline, claims: this.#claims };
  }

  #expand({ node, partition }: NodePartition): Expansion {
    const read = (input: number, at: number): NodePartition =>
      this.#partitionOf(this.#inputOf(node, input), at);
    switch (node.kind) {
      case 'records':
        return { operation: { kind: 'records', payload: node.slices[partition]! }, inputs: [] };
      case 'steps':
        return { operation: { kind: 'steps', steps: node.steps }, inputs: [read(0, partition)] };
      case 'operator': {
        const { operator, splits, pairing, calls } = node;
        const width = pairing === 'product' && this.#inputOf(node, 1).partitionCount;
        return {
          operation: { kind: 'operator', operator, partition, split: splits?.[partition], calls },
          inputs: width
            ? [read(0, Math.floor(partition / width)), read(1, partition % width)]
            : node.inputs.map((_, input) => read(input, partition)),
        };
      }
      case 'regroup': {
        const inputs = node.groups[partition]!.map(([input, at]) => read(input, at));
        return { operation: { kind: 'concat' }, inputs };
      }
      case 'shuffle': {
        const blocks = this.#catalogue.shuffles.get(node.stageId)!.blocksOfReducer(partition);
        return { operation: { kind: 'shuffleRead', blocks }, inputs: [] };
      }
      case 'cache':
        return this.#readOrWriteCache(node, partition);
    }
  }

  #readOrWriteCache(node: CacheNode, partition: number): Expansion {
    const { cacheId, folder, policy } = node;
    const stored = this.#catalogue.caches.get(cacheId)!;
    const copy = stored.entries[partition];
    if (copy) return { operation: { kind: 'cacheRead', copy, policy }, inputs: [] };
    if (node.inputs.length === 0) {
      throw new FileError(
        `Partition ${partition} of the checkpoint in ${displayPath(folder)} is gone or damaged, ` +
          'and a checkpoint has no lineage to rebuild it from. Create the RDD again.',
      );
    }
    const claim = `${folder}/part-${partition}`;
    this.#claims.push(claim);
    const address = `${claim}.${this.#attemptId}`;
    const isRebuild = stored.wasLost(partition);
    return {
      operation: { kind: 'cacheWrite', cacheId, partition, address, isRebuild, policy },
      inputs: [this.#partitionOf(this.#inputOf(node, 0), partition)],
    };
  }

  /** The same object each time. A union has no work of its own, so it gives its input's partition. */
  #partitionOf(node: PhysicalNode, partition: number): NodePartition {
    while (node.kind === 'union') {
      let input = 0;
      for (; partition >= this.#inputOf(node, input).partitionCount; input++) {
        partition -= this.#inputOf(node, input).partitionCount;
      }
      node = this.#inputOf(node, input);
    }
    const found = { node, partition };
    const known = getOrCreate(this.#partitions, node, () => new Map<number, NodePartition>());
    return getOrCreate(known, partition, () => found);
  }

  #inputOf(node: PhysicalNode, input: number): PhysicalNode {
    return this.#nodes[node.inputs[input]!]!;
  }
}
