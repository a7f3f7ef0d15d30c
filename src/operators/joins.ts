import { asPair } from '../records/pair.ts';
import { MemoryWatch } from '../spill/memory-gauge.ts';
import { inBatches, MAX_BATCH_LENGTH, Wait, type Flow, type Input, type Operator } from './flow.ts';
import { JoinIndex, NONE } from './join-index.ts';
import { SpilledJoin, type JoinKind } from './spilled-join.ts';

export type { JoinKind };

/** Holds the right side and streams the left, in its order. Unmatched right records come last. */
export function join(kind: JoinKind): Operator {
  return function* ([left, right], context) {
    let index = new JoinIndex();
    let spilled: SpilledJoin | undefined;
    const watch = new MemoryWatch(context.memory, () => index.estimateSize());
    yield* right!.into((record) => {
      const pair = asPair(record);
      const value = kind.matched || kind.rightOnly ? pair[1] : undefined;
      if (spilled) return spilled.addRight(pair[0], value);
      index.add(pair[0], value);
      if (!watch.mustSpill()) return;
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
  const { table, values, firsts, nexts } = index;
  const isMatched = new Uint8Array(firsts.length);
  for (const batch of left.batches()) {
    if (batch instanceof Wait) {
      yield batch;
      continue;
    }
    let out: unknown[] = [];
    for (let i = 0; i < batch.length; i++) {
      const pair = asPair(batch[i]);
      const number = table.find(pair[0]);
      if (number === NONE) {
        if (kind.leftOnly) out.push([pair[0], [pair[1], undefined]]);
        continue;
      }
      isMatched[number] = 1;
      for (let at = kind.matched ? firsts[number]! : NONE; at !== NONE; at = nexts[at]!) {
        if (out.push([pair[0], [pair[1], values[at]]]) < MAX_BATCH_LENGTH) continue;
        yield out;
        out = [];
      }
    }
    if (out.length > 0) yield out;
  }
  if (kind.rightOnly) yield* inBatches(unmatched(index, isMatched));
}

function* unmatched(index: JoinIndex, isMatched: Uint8Array): Generator<unknown> {
  for (const [, key, value] of index.entries(isMatched)) yield [key, [undefined, value]];
}

/** The left value of a joined pair's value. */
export function leftOf(joined: readonly unknown[]): unknown {
  return joined[0];
}
