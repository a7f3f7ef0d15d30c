// What the benchmarks' model assumes of AWS. None of it has been measured there: `flashover doctor` does that.

export const AWS = {
  /** Of one function, in each direction, and of one copy within S3. */
  bytesPerMs: 78_000,
  getMs: 26,
  putMs: 70,
  /** As for one partitioned prefix. A new bucket gets more only after a while under load. */
  getsPerSecondPerBucket: 5500,
  putsPerSecondPerBucket: 3500,
  invokeMs: 20,
  /** A call's way through API Gateway and the api function, there and back. */
  apiMs: 50,
  coldStartMs: 600,
  /** What one driver's descriptors allow, within a default account's 1,000. */
  concurrency: 900,
  /** This share of the tasks lands on a host that is so many times as slow. */
  stragglers: { share: 0.01, slowness: 5 },
} as const;
