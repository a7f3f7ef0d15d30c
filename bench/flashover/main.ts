import { SparkContext } from 'flashover';
import pageRank from '../../examples/page-rank.ts';
import wordCount from '../../examples/word-count.ts';
import { timed } from '../harness/timed.ts';
import type { Job } from '../workloads.ts';
import aggregateStrings from './aggregate-strings.ts';
import aggregateTuples from './aggregate-tuples.ts';
import emptyTasks from './empty-tasks.ts';
import join from './join.ts';
import kMeans from './k-means.ts';
import scan from './scan.ts';
import secondPass from './second-pass.ts';
import sort from './sort.ts';
import { spillingDistinct, spillingJoin, spillingSort } from './spilling.ts';

const JOBS: Record<Job['name'], (sc: SparkContext, args: string[]) => Promise<unknown>> = {
  'word-count': wordCount,
  scan,
  'aggregate-strings': aggregateStrings,
  'aggregate-tuples': aggregateTuples,
  join,
  sort,
  'page-rank': pageRank,
  'k-means': kMeans,
  'empty-tasks': emptyTasks,
  'second-pass': secondPass,
  'spilling-sort': spillingSort,
  'spilling-join': spillingJoin,
  'spilling-distinct': spillingDistinct,
};

const [options, name, warmUpFile, ...args] = process.argv.slice(2);
const sc = new SparkContext(JSON.parse(options!) as object);
// As for Spark, a small job comes first, so that start-up is not timed.
await sc
  .textFile(warmUpFile!)
  .map((line) => [line, 1])
  .reduceByKey((a, b) => a + b)
  .count();
console.log(JSON.stringify(await timed(() => JOBS[name as Job['name']](sc, args))));
await sc.stop();
