import { appFolder } from '../base/store/layout.ts';
import type { Address, Storage } from '../base/store/storage.ts';
import { getOrCreate } from '../base/support/collections.ts';
import { mapConcurrently } from '../base/support/concurrency.ts';
import type { Job, PhysicalNode } from '../protocol/plan/job.ts';
import type { CachedCopy } from '../protocol/plan/pipeline.ts';
import { StoredPartitions } from './stored-partitions.ts';
import { StoredShuffle } from './stored-shuffle.ts';

export type ShuffleNode = Extract<PhysicalNode, { kind: 'shuffle' }>;
export type CacheNode = Extract<PhysicalNode, { kind: 'cache' }>;

const CHECKS_IN_FLIGHT = 32;
const SHUFFLE_FOLDER = /^shuffle\/[^/]+\/stage-[^/]+\//;

/**
 * Which partitions of a job's shuffles and caches are stored, by stage id and cache id. It loads
 * each manifest only when the job needs it.
 */
export class Catalogue {
  readonly shuffles = new Map<number, StoredShuffle>();
  readonly caches = new Map<number, StoredPartitions<CachedCopy>>();
  /**
   * How many partitions have been found lost. A stage need not check its inputs again until this
   * changes.
   */
  lossCount = 0;
  readonly #storage: Storage;
  readonly #appId: string;
  readonly #nodes: readonly PhysicalNode[];
  /** Ends the names of the manifests of a job that carries another on. */
  readonly #suffix: string;
  readonly #loads = new Map<PhysicalNode, Promise<void>>();

  constructor(storage: Storage, appId: string, { nodes, code }: Job) {
    this.#storage = storage;
    this.#appId = appId;
    this.#nodes = nodes;
    this.#suffix = code.generation ? `.${code.generation}` : '';
  }

  load(node: ShuffleNode | CacheNode): Promise<void> {
    return getOrCreate(this.#loads, node, () =>
      node.kind === 'shuffle' ? this.#loadShuffle(node) : this.#loadCache(node),
    );
  }

  /**
   * Marks the partition that an object belongs to as lost. Returns false if no stored partition has
   * that object.
   */
  forget(address: Address): boolean {
    const isForgotten =
      [...this.shuffles.values()]
        .flatMap(({ allOutputs }) => allOutputs)
        .some((outputs) =>
          outputs.forget((objects) => objects.some(({ key }) => key === address)),
        ) ||
      [...this.caches.values()].some((cache) => cache.forget((copy) => copy.address === address));
    if (isForgotten) this.lossCount++;
    return isForgotten;
  }

  /**
   * When one object of a shuffle is gone, others may be too. This checks every task's output at
   * once, where reducers would find the losses one failure at a time.
   */
  async missingBeside(address: Address): Promise<Address[]> {
    const { scratch } = this.#storage;
    // A shuffle that was taken over from an earlier job still lies in that job's folder.
    const folder = SHUFFLE_FOLDER.exec(address)?.[0];
    if (folder === undefined || (await scratch.stat(address))) return [];
    const keys = [...this.shuffles.values()]
      .flatMap(({ allOutputs }) => allOutputs)
      .flatMap(({ entries }) => entries)
      .flatMap((objects) => objects?.[0]?.key ?? [])
      .filter((key) => key.startsWith(folder));
    const found = await mapConcurrently(keys, CHECKS_IN_FLIGHT, (key) => scratch.stat(key));
    return keys.filter((_, i) => !found[i]);
  }

  /**
   * Writes the manifests that have changed, and returns the ids of the complete shuffles and
   * caches.
   */
  async save(): Promise<number[]> {
    const shuffled = [...this.shuffles.values()].flatMap(({ allOutputs }) => allOutputs);
    const all = [...shuffled, ...this.caches.values()];
    await mapConcurrently(all, CHECKS_IN_FLIGHT, (stored) => stored.save());
    return [...this.shuffles, ...this.caches].flatMap(([id, { isComplete }]) =>
      isComplete ? id : [],
    );
  }

  async #loadShuffle(node: ShuffleNode): Promise<void> {
    const folder = `${appFolder('shuffle', this.#appId)}/stage-${node.stageId}${this.#suffix}`;
    const maps = this.#nodes[node.inputs[0]!]!.partitionCount;
    const counts = { maps, reducers: node.partitionCount };
    const shuffle = new StoredShuffle(this.#storage, folder, counts);
    await shuffle.load();
    if (node.wasComplete) shuffle.maps.noteMissingAsLost();
    this.shuffles.set(node.stageId, shuffle);
  }

  async #loadCache({ cacheId, folder, partitionCount, wasComplete }: CacheNode): Promise<void> {
    const manifest = `${folder}/manifest-${cacheId}${this.#suffix}.json`;
    const cache = new StoredPartitions<CachedCopy>(this.#storage, manifest, partitionCount);
    await cache.load();
    if (wasComplete) cache.noteMissingAsLost();
    this.caches.set(cacheId, cache);
  }
}
