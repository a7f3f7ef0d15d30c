import type { ShuffleObject } from '../plan/task.ts';
import { blocksFor, type ShuffleOutputs } from '../shuffle/blocks.ts';
import { MergeGrid } from '../shuffle/merge-grid.ts';
import type { StoredPayload } from '../store/payload.ts';
import type { Storage } from '../store/storage.ts';
import { StoredPartitions } from './stored-partitions.ts';

type Outputs = StoredPartitions<readonly ShuffleObject[]>;

/** What a shuffle has stored: its map tasks' objects and, where that pays, those of a merge round. */
export class StoredShuffle {
  readonly folder: string;
  readonly grid: MergeGrid;
  readonly maps: Outputs;
  readonly merges: Outputs;
  #mergePays: boolean | undefined;

  private constructor(folder: string, grid: MergeGrid, maps: Outputs, merges: Outputs) {
    this.folder = folder;
    this.grid = grid;
    this.maps = maps;
    this.merges = merges;
  }

  static async load(
    storage: Storage,
    folder: string,
    counts: { maps: number; reducers: number },
  ): Promise<StoredShuffle> {
    const grid = new MergeGrid(counts.maps, counts.reducers);
    const maps: Outputs = new StoredPartitions(storage, `${folder}/maps.json`, counts.maps);
    const merges: Outputs = new StoredPartitions(storage, `${folder}/merges.json`, grid.cellCount);
    await Promise.all([maps.load(), grid.mayPay && merges.load()]);
    return new StoredShuffle(folder, grid, maps, merges);
  }

  /** Whether reducers can start. */
  get isComplete(): boolean {
    return this.#isMerged || (this.maps.isComplete && !this.needsMerge);
  }

  /** To be asked only while every map task's output is there. */
  get needsMerge(): boolean {
    this.#mergePays ??= this.grid.mayPay && this.grid.pays(this.maps.entries as ShuffleOutputs);
    return this.#mergePays && !this.merges.isComplete;
  }

  blocksOfReducer(reducer: number): StoredPayload[] {
    const { entries } = this.#isMerged ? this.merges : this.maps;
    return blocksFor(reducer, reducer + 1, entries as ShuffleOutputs);
  }

  blocksOfCell(index: number): StoredPayload[] {
    const { firstMap, endMap, firstReducer, endReducer } = this.grid.cell(index);
    const outputs = this.maps.entries.slice(firstMap, endMap) as ShuffleOutputs;
    return blocksFor(firstReducer, endReducer, outputs);
  }

  /** Merge tasks are numbered on from the map tasks, in the same stage. */
  placeOf(task: number): [outputs: Outputs, index: number] {
    const mapCount = this.maps.entries.length;
    return task < mapCount ? [this.maps, task] : [this.merges, task - mapCount];
  }

  get #isMerged(): boolean {
    return this.grid.mayPay && this.merges.isComplete;
  }
}
