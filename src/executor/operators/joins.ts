import { UsageError } from '../../base/support/errors.ts';
import { formatBytes } from '../../base/support/quantities.ts';
import { NONE } from '../../data/keys/key-table.ts';
import { asPair, type Pair } from '../../data/records/pair.ts';
import { SizeEstimator } from '../../data/records/size-estimator.ts';
import { SpillTrigger } from '../spill/spill-trigger.ts';
import { MAX_BATCH_LENGTH } from './batch-builder.ts';
import { asFinal } from './blame.ts';
import { inBatches, Suspension, unary, type Flow, type Input, type Operator } from './flow.ts';
import { JoinIndex } from './join-index.ts';
import { inPairBatches, withKeys } from './pair-batches.ts';
import { keyOf } from './record-wise.ts';
import { SpilledJoin, type JoinKind } from './spilled-join.ts';

export type { JoinKind };

const MAX_BROADCAST_BYTES = 256 * 2 ** 20;
const BROADCAST_SHARE_OF_HEAP = 0.25;

/** Holds the right side and streams the left, in its order. Unmatched right records come last. */
export function join(kind: JoinKind): Operator {
  return function* ([left, right], context) {
    let index = new JoinIndex();
    let spilled: SpilledJoin | undefined;
    const trigger = new SpillTrigger(context.memory, (ceiling) => index.heldBytes(ceiling));
    yield* inPairBatches(right!, (keys, values, count, bytes) => {
      if (!kind.matched && !kind.rightOnly) values.fill(undefined);
      if (spilled) {
        for (let i = 0; i < count; i++) spilled.addRight(keys[i], values[i]);
        return;
      }
      index.addAll(keys, values, count);
      if (!trigger.mustSpill(count, bytes)) return;
      spilled = new SpilledJoin(context, kind);
      for (const [, key, held] of index.entries()) spilled.addRight(key, held);
      index = new JoinIndex();
    });
    if (!spilled) return yield* probe(left!, index, kind);

    yield* left!.into((record) => spilled!.addLeft(...asPair(record)));
    yield* spilled.results();
  };
}

function* probe(left: Input, index: JoinIndex, kind: JoinKind): Flow {
  const isMatched = new Uint8Array(index.firsts.length);
  for (const batch of left.batches()) {
    if (batch instanceof Suspension) {
      yield batch;
      continue;
    }
    for (const [pairs, keys] of withKeys(batch, keyOf)) {
      const starts = index.table.findAll(keys, keys.length);
      // In a loop of their own, the cache misses of a large index overlap.
      for (let i = 0; i < keys.length; i++) {
        if (starts[i] === NONE) continue;
        if (kind.rightOnly) isMatched[starts[i]!] = 1;
        starts[i] = index.firsts[starts[i]!]!;
      }
      yield* matches(pairs as readonly Pair[], starts, index, kind);
    }
  }
  if (kind.rightOnly) yield* inBatches(unmatched(index, isMatched));
}

/**
 * `starts` has, for each left pair, the position of its first match. The output only points at
 * values that the left batch and the index hold already, so a count is enough to bound it.
 */
function* matches(
  pairs: readonly Pair[],
  starts: Int32Array,
  { values, nexts }: JoinIndex,
  { matched, leftOnly }: JoinKind,
): Flow {
  let out: unknown[] = [];
  for (let i = 0; i < pairs.length; i++) {
    const pair = pairs[i]!;
    if (leftOnly && starts[i] === NONE) out.push([pair[0], [pair[1], undefined]]);
    for (let at = matched ? starts[i]! : NONE; at !== NONE; at = nexts[at]!) {
      if (out.push([pair[0], [pair[1], values[at]]]) < MAX_BATCH_LENGTH) continue;
      yield out;
      out = [];
    }
  }
  if (out.length > 0) yield out;
}

function* unmatched(index: JoinIndex, isMatched: Uint8Array): Generator<unknown> {
  for (const [, key, value] of index.entries(isMatched)) yield [key, [undefined, value]];
}

/** Passes the small side of a broadcast join on, and fails if every task could not hold all of it. */
export function smallEnough(): Operator {
  return unary((input, { memory }) => {
    const maxBytes = Math.min(MAX_BROADCAST_BYTES, memory.limit * BROADCAST_SHARE_OF_HEAP);
    const sizes = new SizeEstimator();
    let bytes = 0;
    return input.filterMap((record) => {
      const pair = asPair(record);
      if ((bytes += sizes.ofParts(pair)) <= maxBytes) return pair;
      const message = `The small side of a broadcast join takes more than ${formatBytes(Math.floor(maxBytes))}, and every task would have to hold it. Use join or leftOuterJoin, which share it out by key.`;
      throw asFinal(new UsageError(message));
    });
  });
}

/** The left value of a joined pair's value. */
export function leftOf(joined: readonly unknown[]): unknown {
  return joined[0];
}
