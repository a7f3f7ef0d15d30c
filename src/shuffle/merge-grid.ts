import type { ShuffleOutputs } from './blocks.ts';

/** Past this many blocks, the driver keeps one offset for each band and so has to merge. */
const MAX_BLOCK_OFFSETS = 2 ** 21;
/** Below this many reads, one more round of tasks takes longer than it saves. */
const MIN_READS_TO_MERGE = 20_000;
/** In the price of one GET: a merge task's invoke and PUT, and a Lambda's time to copy bytes. */
const READS_PER_MERGE_TASK = 14;
const BYTES_PER_READ = 700_000;

/**
 * Cuts a shuffle's blocks into cells: a group of neighbouring map tasks by a band of neighbouring
 * reducers. A merge task joins one cell's blocks, so that each reducer reads one for each group.
 */
export class MergeGrid {
  readonly cellCount: number;
  /** How many reducers share one entry in a map task's table of offsets. */
  readonly offsetStep: number;
  readonly #mapCount: number;
  readonly #reducerCount: number;
  readonly #side: number;
  readonly #bandCount: number;

  /** Square cells take the fewest reads. There are about as many as a stage has tasks. */
  constructor(mapCount: number, reducerCount: number) {
    const side = Math.ceil((mapCount * reducerCount) ** 0.25) || 1;
    this.#mapCount = mapCount;
    this.#reducerCount = reducerCount;
    this.#side = side;
    this.#bandCount = Math.ceil(reducerCount / side);
    this.cellCount = Math.ceil(mapCount / side) * this.#bandCount;
    this.offsetStep = mapCount * reducerCount > MAX_BLOCK_OFFSETS ? side : 1;
  }

  /** False if the shuffle is so narrow that its sizes need no look. */
  get mayPay(): boolean {
    return this.#mapCount * this.#reducerCount >= MIN_READS_TO_MERGE;
  }

  pays(outputs: ShuffleOutputs): boolean {
    if (this.offsetStep > 1) return true;
    let directReads = 0;
    let bytes = 0;
    for (const { ends } of outputs.flat()) {
      for (let i = 0; i < ends.length; i++) if (ends[i]! > (ends[i - 1] ?? 0)) directReads++;
      bytes += ends.at(-1)!;
    }
    const mergedReads = this.cellCount * (2 * this.#side + READS_PER_MERGE_TASK);
    return directReads >= MIN_READS_TO_MERGE && directReads > mergedReads + bytes / BYTES_PER_READ;
  }

  cell(index: number): Record<'firstMap' | 'endMap' | 'firstReducer' | 'endReducer', number> {
    const firstMap = Math.floor(index / this.#bandCount) * this.#side;
    const firstReducer = (index % this.#bandCount) * this.#side;
    return {
      firstMap,
      endMap: Math.min(firstMap + this.#side, this.#mapCount),
      firstReducer,
      endReducer: Math.min(firstReducer + this.#side, this.#reducerCount),
    };
  }
}
