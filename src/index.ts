export type { SparkOptions } from './protocol/options.ts';
export { TaskError } from './client/application/task-error.ts';
export type * from './executor/formats/types.ts';
export type { Comparator } from './data/keys/order.ts';
export { StorageLevel } from './client/logical/storage-level.ts';
export type { PartitionIterator } from './executor/operators/partition-iterator.ts';
export type { JobEvent } from './protocol/plan/events.ts';
export type { Cost, TaskMetrics } from './protocol/plan/metrics.ts';
export type { Partitions } from './client/rdd/arguments.ts';
export type {
  BatchOptions,
  CallOptions,
  ConcurrencyOptions,
  SettledOptions,
} from './client/rdd/call-options.ts';
export type { Settled } from './executor/operators/calls/settled.ts';
export { RangePartitioner } from './client/rdd/range-partitioner.ts';
export { RDD } from './client/rdd/rdd.ts';
export { SparkConf } from './client/rdd/spark-conf.ts';
export { SparkContext } from './client/rdd/spark-context.ts';
export type { Stats } from './client/rdd/statistics.ts';
export type { TypeCodec } from './data/records/class-table.ts';
export type { Pair } from './data/records/pair.ts';
export {
  CollectionAccumulator,
  DoubleAccumulator,
  LongAccumulator,
} from './executor/task-api/accumulators.ts';
export { Broadcast } from './executor/task-api/broadcast.ts';
export { HashPartitioner, Partitioner } from './executor/task-api/partitioner.ts';
export { PerWorker, perWorker, type PerWorkerOptions } from './executor/task-api/per-worker.ts';
export { SparkFiles } from './executor/task-api/spark-files.ts';
export { TaskContext } from './executor/task-api/task-context.ts';
export {
  BackendError,
  ClosureError,
  CostLimitError,
  FileError,
  FlashoverError,
  RecordError,
  UsageError,
} from './base/support/errors.ts';
