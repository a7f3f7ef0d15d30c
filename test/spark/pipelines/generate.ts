// A pipeline is plain data: steps that each make an RDD from earlier ones, and some actions.
//
// The generator follows what Spark promises of each RDD. Before a step that depends on an order that
// Spark leaves open, it adds one that sorts each partition, so every answer is defined. It follows
// shapes too: 'pairs' of a key and a whole number, 'keyed' with any value, bare 'keys', or 'any'.
import { actions } from './actions.ts';
import { Dice } from './dice.ts';
import { sources, transformations } from './transformations.ts';

const ACTIONS_PER_PIPELINE = 3;
const SOURCE_ODDS = { parallelize: 20, range: 3, textFile: 3, emptyRDD: 1 };
const SOURCES = Object.entries(SOURCE_ODDS).flatMap(([op, odds]) => Array(odds).fill(op));
/** What a partitioner does to later steps is where the rules are thickest, so these come often. */
const PARTITIONING = ['partitionBy', 'reduceByKey', 'sortByKey'];
/** With no partitions, Spark's own reduce throws inside these. Flashover's result is empty. */
const NEED_A_PARTITION = ['sampleByKeyExact', 'reduceByKeyLocally'];

/** The seed picks the last step, whose every partition is compared, so each gets its turn. */
export function generatePipeline(seed) {
  const dice = new Dice(seed);
  const draft = new Draft(dice);
  const ops = Object.keys(transformations);
  const lastOp = ops[seed % ops.length];
  const last = draft.apply(
    lastOp,
    draft.chain(3, (rdd) => canFollow(lastOp, rdd)),
  );
  const chosen = dice.list(ACTIONS_PER_PIPELINE, () => {
    const op = dice.pick(Object.keys(actions).filter((op) => canFollow(op, last)));
    return { op, input: draft.prepare(last, actions[op]).index, ...actions[op].draw?.(dice) };
  });
  return {
    seed,
    defaultParallelism: dice.chance(0.2) ? 3 : undefined,
    isReversed: dice.isReversed,
    steps: draft.steps,
    result: { input: last.index, order: last.order },
    actions: chosen,
  };
}

class Draft {
  steps = [];
  #rdds = [];
  #dice;

  constructor(dice) {
    this.#dice = dice;
  }

  /** A source and up to `most` transformations, drawn again until the result is usable. */
  chain(most, isUsable) {
    const dice = this.#dice;
    const start = this.steps.length;
    let rdd = this.#add(dice.pick(SOURCES), []);
    for (let left = dice.between(0, most); left > 0; left--) {
      const op = dice.pick(dice.chance(0.3) ? PARTITIONING : Object.keys(transformations));
      if (canFollow(op, rdd)) rdd = this.apply(op, rdd);
    }
    if (isUsable(rdd)) return rdd;
    this.steps.length = this.#rdds.length = start;
    return this.chain(most, isUsable);
  }

  apply(op, input) {
    const dice = this.#dice;
    const spec = transformations[op];
    const first = this.prepare(input, spec);
    if (spec.others === 'aligned') {
      return this.#add(op, [first, this.#add(dice.chance(0.1) ? 'filter' : 'map', [first])]);
    }
    const others = dice.list(spec.others ?? 0, () => {
      const isSmall = ({ isLarge }) => !isLarge;
      const earlier = dice.pick(this.#rdds.filter(isSmall));
      const other = dice.chance(0.3) ? earlier : this.chain(1, isSmall);
      return spec.takes ? this.#reshape(other, first.shape) : other;
    });
    return this.#add(op, [first, ...others]);
  }

  /** Adds the steps that give an RDD the shape and the order that a step or an action needs. */
  prepare(rdd, { takes, needsOrder }) {
    const fits = !takes || (takes === 'hashable' && rdd.shape === 'keys');
    const shaped = fits ? rdd : this.#reshape(rdd, 'pairs');
    if (!needsOrder || shaped.order === 'records') return shaped;
    return this.#add('mapPartitions', [shaped], { preserves: true });
  }

  #reshape(rdd, shape) {
    if (rdd.shape === shape) return rdd;
    if (shape === 'keys') return this.#add('keys', [this.#reshape(rdd, 'pairs')]);
    return { ...this.#add(rdd.shape === 'keyed' ? 'mapValues' : 'map', [rdd]), shape };
  }

  #add(op, inputs, args) {
    const spec = sources[op] ?? transformations[op];
    const rdd = {
      index: this.steps.length,
      shape: spec.gives ?? inputs[0].shape,
      order: spec.order ?? (inputs.every(({ order }) => order === 'records') ? 'records' : 'none'),
      isStored: spec.stores || inputs.some(({ isStored }) => isStored),
      mayLackPartitions: op === 'emptyRDD' || inputs.some((input) => input.mayLackPartitions),
      isLarge: spec.multiplies || inputs.some(({ isLarge }) => isLarge),
    };
    const indices = inputs.map(({ index }) => index);
    this.steps.push({ op, inputs: indices, ...(args ?? spec.draw?.(this.#dice)) });
    this.#rdds.push(rdd);
    return rdd;
  }
}

function canFollow(op, { isStored, mayLackPartitions, isLarge }) {
  if (mayLackPartitions && NEED_A_PARTITION.includes(op)) return false;
  // Spark coalesces stored partitions by the hosts that hold them.
  if (isStored && op === 'coalesce') return false;
  return !(isLarge && transformations[op]?.multiplies);
}
