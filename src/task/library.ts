import type { Library } from '../closures/recipe.ts';
import * as formats from '../formats/operators.ts';
import { rangePartition } from '../keys/range-partition.ts';
import { ValueMap } from '../keys/value-map.ts';
import * as byKey from '../operators/by-key.ts';
import * as distinctSketch from '../operators/distinct-sketch.ts';
import * as joins from '../operators/joins.ts';
import * as numeric from '../operators/numeric.ts';
import { partialReduce } from '../operators/partial-reduce.ts';
import * as partitionWise from '../operators/partition-wise.ts';
import { pipe } from '../formats/text/pipe.ts';
import * as positional from '../operators/positional.ts';
import * as recordWise from '../operators/record-wise.ts';
import * as reductions from '../operators/reductions.ts';
import * as sampling from '../operators/sampling.ts';
import { sortByKey } from '../operators/sorting.ts';
import * as accumulators from '../shared/accumulators.ts';
import * as broadcast from '../shared/broadcast.ts';
import * as partitioner from '../shared/partitioner.ts';
import { SparkFiles } from '../shared/spark-files.ts';
import { TaskContext } from '../shared/task-context.ts';
import * as errors from '../support/errors.ts';

/** What every task has already. A function that captures one of these ships only its name. */
export const library: Library = {
  ...byKey,
  ...distinctSketch,
  ...formats,
  ...joins,
  ...numeric,
  ...partitionWise,
  ...positional,
  ...recordWise,
  ...reductions,
  ...sampling,
  ...accumulators,
  ...broadcast,
  ...partitioner,
  ...errors,
  partialReduce,
  pipe,
  rangePartition,
  sortByKey,
  SparkFiles,
  TaskContext,
  ValueMap,
};
