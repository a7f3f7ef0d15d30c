import { getHeapStatistics } from 'node:v8';
import { collectGarbage } from '../../base/support/collect-garbage.ts';

/**
 * Shares of the limit. Above COLLECT_AT we force a collection. If the heap is still above SPILL_AT,
 * operators spill.
 */
const COLLECT_AT = 0.65;
const SPILL_AT = 0.5;
/** A collection that frees little is repeated only after this much growth, since each is slow. */
const RECHECK = 0.1;

/**
 * Tells operators when to spill, from the memory that is really in use. That varies from run to
 * run, so no operator's output may depend on when it spills.
 */
export class MemoryGauge {
  readonly limit: number;
  /** How often memory has been found tight. */
  alarms = 0;
  readonly #dropWarmCopies: () => boolean;
  #threshold: number;

  /** `dropWarmCopies` says whether there were any. */
  constructor(limit: number, dropWarmCopies: () => boolean) {
    this.limit = limit;
    this.#dropWarmCopies = dropWarmCopies;
    this.#threshold = COLLECT_AT * limit;
  }

  /** Gives the bytes in use, garbage included, and raises an alarm if too many are live. */
  measure(): number {
    const used = bytesInUse();
    if (used < this.#threshold) return used;
    let live = liveBytes();
    if (live > SPILL_AT * this.limit && this.#dropWarmCopies()) live = liveBytes();
    if (live > SPILL_AT * this.limit) this.alarms++;
    this.#threshold = Math.max(COLLECT_AT * this.limit, live + RECHECK * this.limit);
    return live;
  }

  /** Called when an operator spills, so that the next collection comes at the usual level again. */
  relax(): void {
    this.#threshold = COLLECT_AT * this.limit;
  }
}

function liveBytes(): number {
  collectGarbage();
  return bytesInUse();
}

/** Buffers lie outside the heap, but they are the task's memory too. */
function bytesInUse(): number {
  const { used_heap_size: heap, external_memory: external } = getHeapStatistics();
  return heap + external;
}
