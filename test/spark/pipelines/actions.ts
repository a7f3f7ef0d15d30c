// Entries as in transformations.ts. java/Actions.java says how Spark runs them.
import { mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { add, digest, sorted } from './values.ts';

const STATISTICS = [
  'mean',
  'variance',
  'stdev',
  'popVariance',
  'popStdev',
  'sampleVariance',
  'sampleStdev',
];

const digests = (rdd) => rdd.map(digest);
const fractions = (rdd) => rdd.map((record) => (digest(record) % 200) / 10 - 5);
const addTwice = (sum, n) => sum + 2 * n;

const num = (dice) => ({ num: dice.pick([0, 1, 2, 5, 17, 100]) });
// A zero that is not neutral shows how often it was used.
const zero = (dice) => ({ zero: dice.between(0, 9) });
const depth = (dice) => ({ depth: dice.between(1, 4) });

export const actions = {
  collect: { needsOrder: true, run: (rdd) => rdd.collect() },
  collectAsMap: {
    takes: 'pairs',
    needsOrder: true,
    run: async (rdd) => sorted(await rdd.collectAsMap()),
  },
  toLocalIterator: {
    needsOrder: true,
    run: async (rdd) => {
      const records = [];
      for await (const record of rdd.toLocalIterator()) records.push(record);
      return records;
    },
  },
  take: { needsOrder: true, draw: num, run: (rdd, { num }) => rdd.take(num) },
  first: { needsOrder: true, run: (rdd) => rdd.first() },
  isEmpty: { run: (rdd) => rdd.isEmpty() },
  takeOrdered: {
    takes: 'hashable',
    draw: num,
    run: (rdd, { num }, { compare }) => rdd.takeOrdered(num, compare),
  },
  top: { takes: 'hashable', draw: num, run: (rdd, { num }, { compare }) => rdd.top(num, compare) },
  takeSample: {
    needsOrder: true,
    draw: (dice) => {
      const [withReplacement, drawn] = [dice.chance(), num(dice).num];
      // More could need a Poisson mean of 40, from where the draws are not Spark's.
      const most = withReplacement ? 10 : Infinity;
      return { withReplacement, num: Math.min(drawn, most), seed: dice.seed() };
    },
    run: (rdd, step) => rdd.takeSample(step.withReplacement, step.num, step.seed),
  },
  lookup: {
    takes: 'pairs',
    needsOrder: true,
    draw: (dice) => ({ key: dice.key() }),
    run: (rdd, { key }) => rdd.lookup(key),
  },
  foreach: {
    run: async (rdd, _, { sc }) => {
      const [whole, halves] = [sc.longAccumulator(), sc.doubleAccumulator()];
      await digests(rdd).foreach((n) => {
        whole.add(n);
        halves.add(n / 2);
      });
      return [whole.value, halves.value];
    },
  },
  foreachPartition: {
    run: async (rdd, _, { sc }) => {
      const sizes = sc.collectionAccumulator();
      await rdd.foreachPartition((records) => sizes.add(records.toArray().length));
      return sorted(sizes.value);
    },
  },
  runJob: {
    run: async (rdd, _, { sc }) => sc.runJob(rdd, sorted, [(await rdd.getNumPartitions()) - 1, 0]),
  },
  saveAsTextFile: {
    needsOrder: true,
    run: async (rdd, _, { folder }) => {
      const output = join(mkdtempSync(join(folder, 'output-')), 'lines');
      await rdd.map((record) => `é ${digest(record)}`).saveAsTextFile(output);
      return sorted(
        readdirSync(output).map((name) => [name, readFileSync(join(output, name), 'utf8')]),
      );
    },
  },

  count: { run: (rdd) => rdd.count() },
  reduce: { run: (rdd) => digests(rdd).reduce(add) },
  fold: { draw: zero, run: (rdd, { zero }) => digests(rdd).fold(zero, add) },
  aggregate: { draw: zero, run: (rdd, { zero }) => digests(rdd).aggregate(zero, addTwice, add) },
  treeReduce: { draw: depth, run: (rdd, { depth }) => digests(rdd).treeReduce(add, depth) },
  treeAggregate: {
    draw: (dice) => ({ ...zero(dice), ...depth(dice) }),
    run: (rdd, { zero, depth }) => digests(rdd).treeAggregate(zero, addTwice, add, depth),
  },
  min: { takes: 'hashable', run: (rdd, _, { compare }) => rdd.min(compare) },
  max: { takes: 'hashable', run: (rdd, _, { compare }) => rdd.max(compare) },
  countByValue: { takes: 'hashable', run: async (rdd) => sorted(await rdd.countByValue()) },
  countByKey: { takes: 'pairs', run: async (rdd) => sorted(await rdd.countByKey()) },
  reduceByKeyLocally: {
    takes: 'pairs',
    run: async (rdd) => sorted(await rdd.reduceByKeyLocally(add)),
  },
  // So few values that both sketches count them exactly.
  countApproxDistinct: {
    run: (rdd) => rdd.map((record) => digest(record) % 10).countApproxDistinct(0.01),
  },

  // Rounding depends on the order of the numbers. With that fixed, every bit must agree.
  sum: { needsOrder: true, run: (rdd) => fractions(rdd).sum() },
  stats: {
    needsOrder: true,
    run: async (rdd) => {
      const stats = await fractions(rdd).stats();
      return ['count', 'sum', 'min', 'max', ...STATISTICS].map((name) => stats[name]);
    },
  },
  ...Object.fromEntries(
    STATISTICS.map((name) => [name, { needsOrder: true, run: (rdd) => fractions(rdd)[name]() }]),
  ),
  histogram: {
    draw: (dice) => ({ count: dice.count() }),
    run: (rdd, { count }) => fractions(rdd).histogram(count),
  },
  histogramOfEdges: {
    draw: (dice) => {
      const [first, width, isEven] = [dice.between(-6, 2), dice.pick([0.1, 1, 2.5]), dice.chance()];
      const edges = dice.list(dice.between(2, 6), (_, i) => first + width * (isEven ? i : i * i));
      return { edges, isEven };
    },
    run: (rdd, { edges, isEven }) => fractions(rdd).histogram(edges, isEven),
  },
};
