// What the model assumes of AWS. None of it has been measured there.

export const AWS = {
  /** Of one function, in each direction, and of one copy within S3. */
  bytesPerMs: 78_000,
  getMs: 26,
  putMs: 70,
  /** As for one partitioned prefix. A new bucket gets more only after a while under load. */
  getsPerSecondPerBucket: 5500,
  invokeMs: 20,
  /** A call's way through API Gateway and the api function, there and back. */
  apiMs: 50,
  coldStartMs: 600,
  /** What one driver's descriptors allow, within a default account's 1,000. */
  concurrency: 900,
  /** This share of the tasks lands on a host that is so many times as slow. */
  stragglers: { share: 0.01, slowness: 5 },
} as const;

/** Serves a bucket's reads in the order asked, at its rate. */
export class ReadRate {
  #freeAt = 0;

  /** How long it takes until this many more reads have been served. */
  reserve(reads: number): number {
    const now = Date.now();
    this.#freeAt = Math.max(this.#freeAt, now) + (1000 * reads) / AWS.getsPerSecondPerBucket;
    return this.#freeAt - now;
  }
}
