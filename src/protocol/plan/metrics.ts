/**
 * Requests to the store, in the kinds that S3 prices. A HEAD is a `get`; a part or a copy, a `put`.
 * @inline
 */
export type StoreRequests = Readonly<Record<'get' | 'put' | 'list' | 'delete', number>>;

/** The comment on `TaskMetrics` says what each one counts. */
export const TASK_COUNTERS = [
  'inputBytes',
  'outputBytes',
  'shuffleReadBytes',
  'shuffleWriteBytes',
  'cacheReadBytes',
  'cacheWriteBytes',
  'spilledBytes',
  'cacheHits',
  'cacheMisses',
] as const;

export type TaskCounters = Readonly<Record<(typeof TASK_COUNTERS)[number], number>>;

/**
 * What a worker measured of one attempt.
 * @property inputBytes Bytes read from the user's files.
 * @property outputBytes Bytes written to the user's files.
 * @property shuffleReadBytes Bytes read from earlier stages' shuffles.
 * @property shuffleWriteBytes Bytes written to this stage's shuffle.
 * @property cacheReadBytes Bytes read of persisted partitions. A warm worker's own copy takes no read.
 * @property cacheWriteBytes Bytes written of persisted partitions.
 * @property spilledBytes Bytes that did not fit in memory, each time that they were written out.
 * @property cacheHits Persisted partitions that were stored already.
 * @property cacheMisses Persisted partitions that had to be computed.
 */
export interface TaskMetrics extends TaskCounters {
  /** How long the task ran. */
  readonly durationMs: number;
  /** Whether this was the first task of its worker. */
  readonly coldStart: boolean;
  /** The task's requests to the store, by kind. */
  readonly requests: StoreRequests;
  /** On AWS, for the first task of a function's process: how long that process took to start. */
  readonly startUpMs?: number;
  /** On AWS, how many requests S3 has answered with `SlowDown`, if any. */
  readonly slowDowns?: number;
}

/** What AWS charges for. */
export interface Usage {
  /** Lambda's running time, multiplied by its memory in GB. */
  readonly gbSeconds: number;
  /** How many times a function was invoked. */
  readonly invokes: number;
  /** Requests to the store, in the kinds that S3 prices. */
  readonly requests: StoreRequests;
  /** Requests to API Gateway, if there were any. */
  readonly apiRequests?: number;
  /** The bytes to and from S3 that AWS charges for moving, if there were any. */
  readonly transfer?: Transfer;
}

/**
 * Bytes that went between Regions, and through NAT. A byte may have done both.
 * @inline
 */
export type Transfer = Readonly<Record<'crossRegionBytes' | 'natBytes', number>>;

/** What some jobs have used and cost on AWS. For a local run, it is an estimate. */
export interface Cost extends Usage {
  /** Dollars, at the list prices of us-east-1, with no free tier. */
  readonly usd: number;
}
