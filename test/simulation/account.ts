import { sleep } from './clock.ts';

const RETRY_DELAYS_MS = [60_000, 120_000];
const MAX_EVENT_AGE_MS = 1_800_000;

/** Lambda's share of an account: one pool of slots for all functions, and the queue of events. */
export class Account {
  running = 0;
  #concurrency;

  constructor(concurrency) {
    this.#concurrency = concurrency;
  }

  get isFull() {
    return this.running >= this.#concurrency;
  }

  async occupy(work) {
    this.running++;
    try {
      return await work();
    } finally {
      this.running--;
    }
  }

  /** An event waits for a slot, ever more patiently, and is sent twice more if its function fails. */
  async deliver(handle) {
    const dropAt = Date.now() + MAX_EVENT_AGE_MS;
    for (const retryMs of [0, ...RETRY_DELAYS_MS]) {
      await sleep(retryMs + 30);
      for (let waitMs = 1000; this.isFull; waitMs = Math.min(2 * waitMs, 300_000))
        await sleep(waitMs);
      if (Date.now() > dropAt) return;
      if (
        await this.occupy(handle).then(
          () => true,
          () => false,
        )
      )
        return;
    }
  }
}
