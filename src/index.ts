export type { SparkOptions } from './application/settings.ts';
export { TaskError } from './application/task-error.ts';
export type * from './formats/types.ts';
export type { Comparator } from './keys/order.ts';
export { StorageLevel } from './lineage/storage-level.ts';
export type { PartitionIterator } from './operators/partition-iterator.ts';
export type { JobEvent } from './plan/events.ts';
export type { Cost, TaskMetrics } from './plan/metrics.ts';
export type { Partitions } from './rdd/arguments.ts';
export type { ConcurrencyOptions } from './rdd/mapping.ts';
export { RangePartitioner } from './rdd/range-partitioner.ts';
export { RDD } from './rdd/rdd.ts';
export { SparkConf } from './rdd/spark-conf.ts';
export { SparkContext } from './rdd/spark-context.ts';
export type { Stats } from './rdd/statistics.ts';
export type { Pair } from './records/pair.ts';
export {
  CollectionAccumulator,
  DoubleAccumulator,
  LongAccumulator,
} from './shared/accumulators.ts';
export { Broadcast } from './shared/broadcast.ts';
export { HashPartitioner, Partitioner } from './shared/partitioner.ts';
export { SparkFiles } from './shared/spark-files.ts';
export { TaskContext } from './shared/task-context.ts';
export {
  BackendError,
  ClosureError,
  CostLimitError,
  FileError,
  FlashoverError,
  RecordError,
  UsageError,
} from './support/errors.ts';
