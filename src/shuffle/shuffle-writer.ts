import type { ShuffleObject } from '../plan/task.ts';
import type { ClassTable } from '../records/class-table.ts';
import { BatchSizer } from '../records/codec.ts';
import { encodePairFrame } from '../records/frame.ts';
import { asPair } from '../records/pair.ts';
import type { BlockingStore, Pending } from '../store/blocking-store.ts';

const MIB = 2 ** 20;
/** Encoded output past this size is written out as a run, which bounds a map task's memory. */
const MAX_RUN_BYTES = 128 * MIB;
const RUN_SHARE_OF_MEMORY = 1 / 12;
/** Neighbouring reducers share an object until it is worth a request of its own. */
const OBJECT_BYTES = 16 * MIB;
const FRAME_BYTES_PER_REDUCER = 16 * 1024;

export interface ShuffleTarget {
  readonly folder: string;
  /** Names the map task and its attempt. */
  readonly name: string;
  readonly reducerCount: number;
  readonly reducerOf: (key: unknown) => number;
  readonly memoryBytes: number;
}

interface Block {
  keys: unknown[];
  values: unknown[];
  frames: Buffer[];
  length: number;
}

/** Sorts a map task's pairs into one block for each reducer, and stores the blocks. */
export class ShuffleWriter {
  readonly #target: ShuffleTarget;
  readonly #store: BlockingStore;
  readonly #classes: ClassTable;
  readonly #blocks: Block[];
  readonly #sizer: BatchSizer;
  readonly #objects: ShuffleObject[] = [];
  readonly #runBytes: number;
  #writes: Pending<void>[] = [];
  #unencodedCount = 0;
  #unwrittenBytes = 0;
  #run = 0;

  constructor(target: ShuffleTarget, store: BlockingStore, classes: ClassTable) {
    this.#target = target;
    this.#store = store;
    this.#classes = classes;
    const { reducerCount: length } = target;
    this.#blocks = Array.from({ length }, () => ({ keys: [], values: [], frames: [], length: 0 }));
    this.#runBytes = Math.min(MAX_RUN_BYTES, target.memoryBytes * RUN_SHARE_OF_MEMORY);
    const batchBytes = MIB / 4 + length * FRAME_BYTES_PER_REDUCER;
    this.#sizer = new BatchSizer(Math.min(this.#runBytes / 8, batchBytes));
  }

  readonly add = (record: unknown): void => {
    const pair = asPair(record);
    const block = this.#blocks[this.#target.reducerOf(pair[0])]!;
    block.keys.push(pair[0]);
    block.values.push(pair[1]);
    if (++this.#unencodedCount < this.#sizer.count) return;
    this.#encode();
    if (this.#unwrittenBytes >= this.#runBytes) this.#writeRun();
  };

  /** The objects, in the order in which a reducer must read them. */
  finish(): ShuffleObject[] {
    this.#encode();
    this.#writeRun();
    this.#awaitWrites();
    return this.#objects;
  }

  #encode(): void {
    let encodedBytes = 0;
    for (const block of this.#blocks) {
      if (block.keys.length === 0) continue;
      const frame = encodePairFrame(block.keys, block.values, this.#classes);
      block.keys = [];
      block.values = [];
      block.frames.push(frame);
      block.length += frame.length;
      encodedBytes += frame.length;
    }
    this.#unencodedCount = 0;
    this.#unwrittenBytes += encodedBytes;
    this.#sizer.learn(encodedBytes);
  }

  #writeRun(): void {
    this.#awaitWrites();
    let first = 0;
    let length = 0;
    this.#blocks.forEach((block, reducer) => {
      length += block.length;
      if (length < OBJECT_BYTES && reducer < this.#blocks.length - 1) return;
      if (length > 0) this.#writeObject(first, reducer);
      first = reducer + 1;
      length = 0;
    });
    this.#unwrittenBytes = 0;
    this.#run++;
  }

  #writeObject(firstReducer: number, lastReducer: number): void {
    const blocks = this.#blocks.slice(firstReducer, lastReducer + 1);
    const { folder, name } = this.#target;
    const suffix = this.#run === 0 ? '' : `.${this.#run}`;
    const key = `${folder}/reducers-${firstReducer}-${lastReducer}/${name}${suffix}`;
    let end = 0;
    this.#objects.push({ key, firstReducer, ends: blocks.map(({ length }) => (end += length)) });
    this.#writes.push(this.#store.put(key, Buffer.concat(blocks.flatMap(({ frames }) => frames))));
    for (const block of blocks) Object.assign(block, { frames: [], length: 0 });
  }

  #awaitWrites(): void {
    for (const write of this.#writes) write();
    this.#writes = [];
  }
}
