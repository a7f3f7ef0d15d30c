import type { PlanNode } from '../plan/job.ts';
import type { CachedCopy, ShuffleObject } from '../plan/task.ts';
import { appFolder } from '../store/layout.ts';
import type { Address, Storage } from '../store/storage.ts';
import { getOrCreate } from '../support/collections.ts';
import { StoredPartitions } from './stored-partitions.ts';

export type ShuffleNode = Extract<PlanNode, { kind: 'shuffle' }>;
export type CacheNode = Extract<PlanNode, { kind: 'cache' }>;

export function shuffleFolder(appId: string, { stageId }: ShuffleNode): string {
  return `${appFolder('shuffle', appId)}/stage-${stageId}`;
}

/** What one job knows to be stored, by stage id and cache id. It reads only what it needs. */
export class Catalogue {
  readonly shuffles = new Map<number, StoredPartitions<readonly ShuffleObject[]>>();
  readonly caches = new Map<number, StoredPartitions<CachedCopy>>();
  readonly #storage: Storage;
  readonly #appId: string;
  readonly #loads = new Map<number, Promise<void>>();

  constructor(storage: Storage, appId: string) {
    this.#storage = storage;
    this.#appId = appId;
  }

  loadShuffle(node: ShuffleNode, mapCount: number): Promise<void> {
    const address = `${shuffleFolder(this.#appId, node)}/manifest.json`;
    return this.#load(this.shuffles, node.stageId, address, mapCount);
  }

  loadCache({ cacheId, folder, partitionCount }: CacheNode): Promise<void> {
    return this.#load(this.caches, cacheId, `${folder}/manifest-${cacheId}.json`, partitionCount);
  }

  /** Marks the partition that an object belongs to as having to be computed again. */
  forget(address: Address): void {
    for (const shuffle of this.shuffles.values()) {
      shuffle.forget((objects) => objects.some(({ key }) => key === address));
    }
    for (const cache of this.caches.values()) cache.forget((copy) => copy.address === address);
  }

  /** Gives the ids of the shuffles and caches that are complete. */
  async save(): Promise<number[]> {
    const all = [...this.shuffles, ...this.caches];
    await Promise.all(all.map(([, stored]) => stored.save()));
    return all.filter(([, stored]) => stored.isComplete).map(([id]) => id);
  }

  #load<Entry>(
    into: Map<number, StoredPartitions<Entry>>,
    id: number,
    address: Address,
    count: number,
  ): Promise<void> {
    return getOrCreate(this.#loads, id, async () => {
      into.set(id, await StoredPartitions.load<Entry>(this.#storage, address, count));
    });
  }
}
