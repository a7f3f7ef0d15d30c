import { getHeapStatistics } from 'node:v8';
import { decodeFrame, encodeFrame } from '../records/frame.ts';
import { FrameFile } from '../records/frame-file.ts';
import type { Batch, OperatorContext } from './flow.ts';

const SHARE_OF_HEAP = 0.5;

/** Holds batches in order: in memory while there is room, and then on the worker's disk. */
export class RecordBuffer {
  readonly #context: OperatorContext;
  readonly #held: Batch[] = [];
  #overflow: FrameFile | undefined;

  constructor(context: OperatorContext) {
    this.#context = context;
  }

  add(batch: Batch): void {
    if (!this.#overflow && isHeapTight())
      this.#overflow = new FrameFile(this.#context.scratchFolder());
    if (this.#overflow) this.#overflow.append(encodeFrame(batch, this.#context.classes));
    else this.#held.push(batch);
  }

  *batches(): Generator<Batch> {
    yield* this.#held;
    for (const frame of this.#overflow?.frames() ?? []) {
      yield decodeFrame(frame, this.#context.classes);
    }
  }
}

function isHeapTight(): boolean {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return used > limit * SHARE_OF_HEAP;
}
