import type { Payload, StoredPayload } from '../../base/store/payload.ts';
import type { Address } from '../../base/store/storage.ts';
import type { CallPolicy } from './calls.ts';
import type { CachePolicy, FunctionRef, Step } from './job.ts';

/**
 * One task's part of the physical plan: how to compute the records of one partition. Each node
 * comes after its inputs, and the last gives the task's records. It is a graph and not a tree, so a
 * partition that is read along many paths is listed once.
 */
export type Pipeline = readonly PipelineNode[];

/** `inputs` are positions in the pipeline. */
export type PipelineNode = PipelineOperation & { readonly inputs: readonly number[] };

export type PipelineOperation =
  | { readonly kind: 'records'; readonly payload: Payload }
  | { readonly kind: 'shuffleRead'; readonly blocks: readonly StoredPayload[] }
  | { readonly kind: 'cacheRead'; readonly copy: CachedCopy; readonly policy: CachePolicy }
  | CacheWrite
  /** The inputs' records, end to end. */
  | { readonly kind: 'concat' }
  | { readonly kind: 'steps'; readonly steps: readonly Step[] }
  | {
      readonly kind: 'operator';
      readonly operator: FunctionRef;
      readonly partition: number;
      readonly split?: unknown;
      readonly calls?: CallPolicy;
    };

/** Stores its input as a persisted partition, and passes the records on. */
export interface CacheWrite {
  readonly kind: 'cacheWrite';
  readonly cacheId: number;
  readonly partition: number;
  readonly address: Address;
  /** Whether the partition was computed before, so that its accumulators have counted. */
  readonly isRebuild: boolean;
  readonly policy: CachePolicy;
}

/** Where a persisted partition is in the store. */
export interface CachedCopy {
  readonly address: Address;
  readonly size: number;
}

export function callPoliciesOf(pipeline: Pipeline): CallPolicy[] {
  return pipeline.flatMap((node) => (node.kind === 'operator' && node.calls) || []);
}

/** All the shuffle blocks that a task reads. */
export function shuffleBlocksOf(pipeline: Pipeline): StoredPayload[] {
  return pipeline.flatMap((node) => (node.kind === 'shuffleRead' ? node.blocks : []));
}
