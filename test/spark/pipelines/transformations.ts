// Each entry says how to draw a step's arguments, and how Flashover runs it.
// java/Transformations.java says how Spark does.
//
//   takes       'pairs' of a key and a whole number, or 'hashable' for those or bare keys
//   others      how many more RDDs it takes, or 'aligned' for one that is cut the same way
//   needsOrder  its answer depends on the order within partitions
//   gives       the shape of its records, if that changes: see generate.ts
//   order       what Spark promises within a partition, if not the order of its inputs
//   multiplies  it may give as many records as the product of its inputs
//   stores      its partitions are kept
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HashPartitioner, RangePartitioner, StorageLevel } from 'flashover';
import { add, copies, digest, keyFor, sorted } from './values.ts';

const TEXT_PIECES = ['a', 'word ', 'é', '😀', '\uFEFF', '\n', '\n', '\r\n', '\r'];

class DigestPartitioner {
  constructor(numPartitions) {
    this.numPartitions = numPartitions;
  }
  getPartition(key) {
    return digest(key) % this.numPartitions;
  }
  equals(other) {
    return other instanceof DigestPartitioner && other.numPartitions === this.numPartitions;
  }
}

function placing({ by }) {
  if (by?.hash) return new HashPartitioner(by.hash);
  return by?.custom ? new DigestPartitioner(by.custom) : by;
}

/** Few enough records that a range partitioner samples them all, and so draws no random number. */
async function withinSample(rdd, wanted) {
  const partitionCount = await rdd.getNumPartitions();
  const most = Math.ceil((60 * (wanted ?? partitionCount)) / partitionCount);
  return rdd.mapPartitions((records) => records.take(most), true);
}

const keys = (dice) => ({ keys: dice.keys });
const count = (dice) => ({ count: dice.count() });
const preserves = (dice) => ({ preserves: dice.chance() });
const optionalPartitioner = (dice) => ({ by: dice.optionalPartitioner() });
const withZero = (dice) => ({ zero: dice.between(0, 9), ...optionalPartitioner(dice) });
const sorting = (dice) => ({ ascending: dice.chance(), count: dice.optionalCount() });
const fractions = (dice) => {
  const withReplacement = dice.chance();
  // At 0, Spark's Poisson sampler throws and its exact one may keep records. Flashover keeps none.
  const listed = dice.keys.map((key) => [key, dice.fraction(withReplacement) || 0.05]);
  return { withReplacement, fractions: listed, seed: dice.seed() };
};

const byKey = { takes: 'pairs', order: 'none', draw: optionalPartitioner };
const setOperation = { ...byKey, takes: 'hashable', others: 1 };
const joining = (method) => ({
  ...byKey,
  others: 1,
  gives: 'keyed',
  multiplies: true,
  run: ([left, right], step) => left[method](right, placing(step)),
});

export const sources = {
  parallelize: {
    gives: 'pairs',
    draw: (dice) => ({
      records: dice.list(dice.chance(0.1) ? dice.between(0, 2) : dice.between(5, 40), () => [
        dice.key(),
        dice.between(0, dice.pick([2, 99])),
      ]),
      ...count(dice),
    }),
    run: (_, { records, count }, { sc }) => sc.parallelize(records, count),
  },
  range: {
    gives: 'any',
    draw: (dice) => {
      const [start, step] = [dice.between(-20, 20), dice.pick([1, 3, -1, -7])];
      return { start, end: start + step * dice.between(-2, 40) + 1, step, ...count(dice) };
    },
    run: (_, { start, end, step, count }, { sc }) => sc.range(start, end, step, count),
  },
  textFile: {
    gives: 'any',
    draw: (dice) => ({
      text: dice.list(dice.between(1, 60), () => dice.pick(TEXT_PIECES)).join(''),
      ...count(dice),
    }),
    run: (_, { text, count }, { sc, folder }) => {
      const file = join(mkdtempSync(join(folder, 'input-')), 'lines.txt');
      writeFileSync(file, text);
      return sc.textFile(file, count);
    },
  },
  emptyRDD: { gives: 'pairs', run: (_, __, { sc }) => sc.emptyRDD() },
};

export const transformations = {
  map: {
    gives: 'pairs',
    draw: keys,
    run: ([rdd], { keys }) => rdd.map((record) => [keyFor(record, keys), digest(record) % 100]),
  },
  flatMap: { run: ([rdd]) => rdd.flatMap(copies) },
  filter: { run: ([rdd]) => rdd.filter((record) => digest(record) % 3 !== 0) },
  mapPartitions: {
    order: 'records',
    draw: preserves,
    run: ([rdd], { preserves }) => rdd.mapPartitions(sorted, preserves),
  },
  mapPartitionsWithIndex: {
    needsOrder: true,
    draw: preserves,
    run: ([rdd], { preserves }) =>
      rdd.mapPartitionsWithIndex((index, records) => records.drop(index % 3), preserves),
  },
  glom: { needsOrder: true, gives: 'any', run: ([rdd]) => rdd.glom() },
  keyBy: {
    gives: 'keyed',
    draw: keys,
    run: ([rdd], { keys }) => rdd.keyBy((record) => keyFor(record, keys)),
  },
  keys: { takes: 'pairs', gives: 'keys', run: ([rdd]) => rdd.keys() },
  values: { takes: 'pairs', gives: 'any', run: ([rdd]) => rdd.values() },
  mapValues: { takes: 'pairs', run: ([rdd]) => rdd.mapValues(digest) },
  flatMapValues: { takes: 'pairs', run: ([rdd]) => rdd.flatMapValues(copies) },
  pipe: {
    needsOrder: true,
    gives: 'any',
    draw: (dice) => ({ command: dice.pick([['cat'], ['sh', '-c', 'echo "$NOTE"; tail -n 2']]) }),
    run: ([rdd], { command }) =>
      rdd.map((record) => String(digest(record))).pipe(command, { NOTE: 'a b' }),
  },
  broadcast: {
    gives: 'keys',
    draw: keys,
    run: ([rdd], { keys }, { sc }) => {
      const shared = sc.broadcast(keys);
      return rdd.map((record) => keyFor(record, shared.value));
    },
  },

  persist: {
    stores: true,
    draw: (dice) => ({ level: dice.pick(Object.keys(StorageLevel)) }),
    run: ([rdd], { level }) => rdd.filter(() => true).persist(StorageLevel[level]),
  },
  checkpoint: {
    stores: true,
    draw: (dice) => ({ isLocal: dice.chance() }),
    run: async ([rdd], { isLocal }) => {
      const saved = rdd.filter(() => true)[isLocal ? 'localCheckpoint' : 'checkpoint']();
      await saved.count();
      return saved;
    },
  },

  coalesce: { draw: count, run: ([rdd], { count }) => rdd.coalesce(count) },
  shufflingCoalesce: {
    needsOrder: true,
    order: 'none',
    draw: count,
    run: ([rdd], { count }) => rdd.coalesce(count, true),
  },
  repartition: {
    needsOrder: true,
    order: 'none',
    draw: count,
    run: ([rdd], { count }) => rdd.repartition(count),
  },
  partitionBy: {
    ...byKey,
    draw: (dice) => ({ by: dice.partitioner() }),
    run: ([rdd], step) => rdd.partitionBy(placing(step)),
  },
  partitionByRange: {
    ...byKey,
    needsOrder: true,
    draw: (dice) => ({ ascending: dice.chance(), ...count(dice) }),
    run: async ([rdd], { count, ascending }, { compare }) => {
      const few = await withinSample(rdd, count);
      return few.partitionBy(new RangePartitioner(count, few, ascending, compare));
    },
  },
  sortByKey: {
    takes: 'pairs',
    needsOrder: true,
    order: 'keys',
    draw: sorting,
    run: async ([rdd], { ascending, count }, { compare }) =>
      (await withinSample(rdd, count)).sortByKey(ascending, count, compare),
  },
  sortBy: {
    takes: 'pairs',
    needsOrder: true,
    order: 'records',
    draw: sorting,
    run: async ([rdd], { ascending, count }, { compare }) =>
      (await withinSample(rdd, count)).sortBy(([k, v]) => [v, k], ascending, count, compare),
  },
  // Too many keys for the bounds to be Spark's, so only the order of the whole is compared.
  largeSortBy: {
    gives: 'any',
    order: 'records',
    draw: (dice) => ({ ascending: dice.chance(), ...count(dice) }),
    run: ([rdd], { ascending, count }, { compare }) =>
      rdd
        .flatMap((record) => Array.from({ length: 20 }, (_, i) => digest([i, record])))
        .sortBy((n) => n, ascending, count, compare)
        .coalesce(1)
        .glom()
        .map(digest),
  },
  repartitionAndSortWithinPartitions: {
    takes: 'pairs',
    order: 'keys',
    draw: (dice) => ({ by: dice.partitioner() }),
    run: ([rdd], step, { compare }) =>
      rdd.repartitionAndSortWithinPartitions(placing(step), compare),
  },
  filterByRange: {
    takes: 'pairs',
    draw: (dice) => ({ lower: dice.key(), upper: dice.key() }),
    run: ([rdd], { lower, upper }, { compare }) => rdd.filterByRange(lower, upper, compare),
  },
  zipWithIndex: { needsOrder: true, gives: 'any', run: ([rdd]) => rdd.zipWithIndex() },
  zipWithUniqueId: { needsOrder: true, gives: 'any', run: ([rdd]) => rdd.zipWithUniqueId() },

  distinct: {
    takes: 'hashable',
    order: 'none',
    draw: (dice) => ({ count: dice.optionalCount() }),
    run: ([rdd], { count }) => rdd.distinct(count),
  },
  groupBy: {
    order: 'none',
    gives: 'keyed',
    draw: (dice) => ({ ...keys(dice), ...optionalPartitioner(dice) }),
    run: ([rdd], { keys, by }) =>
      rdd.groupBy((record) => keyFor(record, keys), placing({ by })).mapValues(sorted),
  },
  groupByKey: {
    ...byKey,
    gives: 'keyed',
    run: ([rdd], step) => rdd.groupByKey(placing(step)).mapValues(sorted),
  },
  reduceByKey: { ...byKey, run: ([rdd], step) => rdd.reduceByKey(add, placing(step)) },
  foldByKey: {
    ...byKey,
    draw: withZero,
    run: ([rdd], step) => rdd.foldByKey(step.zero, add, placing(step)),
  },
  aggregateByKey: {
    ...byKey,
    draw: withZero,
    run: ([rdd], step) => rdd.aggregateByKey(step.zero, (a, b) => a + 2 * b, add, placing(step)),
  },
  // The sums show how often each of the three functions was called.
  combineByKey: {
    ...byKey,
    draw: (dice) => ({ by: dice.partitioner(), mapSideCombine: dice.chance() }),
    run: ([rdd], step) =>
      rdd.combineByKey(
        (value) => value + 1000,
        add,
        (a, b) => a + b + 100,
        placing(step),
        step.mapSideCombine,
      ),
  },
  // So few values that both sketches count them exactly.
  countApproxDistinctByKey: {
    ...byKey,
    run: ([rdd], step) =>
      rdd.mapValues((value) => value % 4).countApproxDistinctByKey(0.05, placing(step)),
  },

  union: { takes: 'hashable', others: 1, run: ([left, right]) => left.union(right) },
  contextUnion: { takes: 'hashable', others: 2, run: (rdds, _, { sc }) => sc.union(rdds) },
  intersection: {
    ...setOperation,
    run: ([left, right], step) => left.intersection(right, placing(step)),
  },
  subtract: { ...setOperation, run: ([left, right], step) => left.subtract(right, placing(step)) },
  subtractByKey: {
    ...byKey,
    others: 1,
    run: ([left, right], step) => left.subtractByKey(right, placing(step)),
  },
  cartesian: {
    others: 1,
    gives: 'any',
    multiplies: true,
    run: ([left, right]) => left.cartesian(right),
  },
  zip: {
    others: 'aligned',
    needsOrder: true,
    gives: 'any',
    run: ([left, right]) => left.zip(right),
  },
  zipPartitions: {
    others: 'aligned',
    needsOrder: true,
    gives: 'any',
    run: ([left, right]) => left.zipPartitions(right, (a, b) => [...b, ...a]),
  },
  join: joining('join'),
  leftOuterJoin: joining('leftOuterJoin'),
  rightOuterJoin: joining('rightOuterJoin'),
  fullOuterJoin: joining('fullOuterJoin'),
  cogroup: {
    ...byKey,
    others: 1,
    gives: 'keyed',
    run: ([left, right], step) =>
      left
        .cogroup(right, ...(step.by ? [placing(step)] : []))
        .mapValues((groups) => groups.map(sorted)),
  },
  groupWith: {
    takes: 'pairs',
    order: 'none',
    others: 2,
    gives: 'keyed',
    run: ([first, ...others]) => first.groupWith(...others).mapValues((all) => all.map(sorted)),
  },

  sample: {
    needsOrder: true,
    draw: (dice) => {
      const withReplacement = dice.chance();
      return { withReplacement, fraction: dice.fraction(withReplacement), seed: dice.seed() };
    },
    run: ([rdd], step) => rdd.sample(step.withReplacement, step.fraction, step.seed),
  },
  randomSplit: {
    needsOrder: true,
    draw: (dice) => ({
      weights: [dice.between(1, 9), dice.pick([0, 0.3, 4]), dice.between(1, 9)],
      index: dice.between(0, 2),
      seed: dice.seed(),
    }),
    run: ([rdd], { weights, index, seed }) => rdd.randomSplit(weights, seed)[index],
  },
  sampleByKey: {
    takes: 'pairs',
    needsOrder: true,
    draw: fractions,
    run: ([rdd], step) => rdd.sampleByKey(step.withReplacement, step.fractions, step.seed),
  },
  // The draws are not Spark's, so only the number of each key is compared.
  sampleByKeyExact: {
    ...byKey,
    draw: fractions,
    run: ([rdd], step) =>
      rdd
        .sampleByKeyExact(step.withReplacement, step.fractions, step.seed)
        .mapValues(() => 1)
        .reduceByKey(add),
  },
};
