/*
 * Starts tasks no faster than the store can serve them. Waiting here is free, whereas a throttled
 * function is billed while it waits.
 *
 * S3 promises its rates for each partition of a bucket, and every job that uses that partition
 * shares them. So they are only where we start. Until a task reports a `SlowDown`, just the reads of
 * shuffle blocks are paced, since their number is known. Each report then halves the rates, and
 * brings in the reads and writes that the stage's finished tasks have shown. The rates double
 * again for each while that passes without one.
 */
import { pause } from '../base/support/abort.ts';
import type { StoreRequests } from '../protocol/plan/metrics.ts';
import { shuffleBlocksOf } from '../protocol/plan/pipeline.ts';
import type { TaskOutcome, TaskRequest } from '../protocol/plan/task.ts';
import type { Network } from './invoker.ts';

/**
 * The burst that is allowed, in the store's time. It is safe because a task spreads its requests
 * over its run.
 */
const BURST_MS = 1000;
/** Tasks that ran together report the same throttling, which should count once. */
const MIN_MS_BETWEEN_CUTS = 2000;
const MS_TO_RECOVER = 10_000;
const MAX_HALVINGS = 4;

export class StorePace {
  readonly #network: Network;
  readonly #bookedUntil = { reads: 0, writes: 0 };
  /** What the latest finished task of each stage has asked of the store. */
  readonly #seen = new Map<number, StoreRequests>();
  #cut = { halvings: 0, time: -Infinity };

  constructor(network: Network) {
    this.#network = network;
  }

  async admit({ stageId, pipeline }: TaskRequest, signal: AbortSignal): Promise<void> {
    const { readsPerSecond, writesPerSecond } = this.#network;
    const halvings = this.#halvings();
    const seen = halvings > 0 ? this.#seen.get(stageId) : undefined;
    const reads = Math.max(shuffleBlocksOf(pipeline).length, seen?.get ?? 0);
    const waitMs = Math.max(
      this.#book('reads', (reads / readsPerSecond) * 2 ** halvings),
      this.#book('writes', ((seen?.put ?? 0) / writesPerSecond) * 2 ** halvings),
    );
    if (waitMs > 0) await pause(waitMs, signal);
  }

  note({ stageId }: TaskRequest, { metrics }: TaskOutcome): void {
    if (!metrics) return;
    this.#seen.set(stageId, metrics.requests);
    const time = Date.now();
    if (!metrics.slowDowns || time - this.#cut.time < MIN_MS_BETWEEN_CUTS) return;
    this.#cut = { halvings: Math.min(this.#halvings() + 1, MAX_HALVINGS), time };
  }

  #halvings(): number {
    const { halvings, time } = this.#cut;
    return Math.max(0, halvings - Math.floor((Date.now() - time) / MS_TO_RECOVER));
  }

  /** Gives how long to wait for this much of the store's time. */
  #book(kind: 'reads' | 'writes', seconds: number): number {
    if (seconds === 0) return 0;
    const now = Date.now();
    const waitMs = this.#bookedUntil[kind] - BURST_MS - now;
    this.#bookedUntil[kind] = Math.max(this.#bookedUntil[kind], now) + 1000 * seconds;
    return waitMs;
  }
}
