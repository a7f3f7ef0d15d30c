import { KeyTable } from '../keys/key-table.ts';
import { asPair } from '../records/pair.ts';
import { expand, generate, inBatches, type Input, type Operator, type Wait } from './flow.ts';

export interface KeptSides {
  /** Whether a record with no match on the other side is kept. */
  readonly left: boolean;
  readonly right: boolean;
}

const NONE = -1;

/** The values of each key, as chains through flat arrays, which spares an array for each key. */
class ValueIndex {
  readonly table = new KeyTable();
  readonly values: unknown[] = [];
  /** For each key, its first and last value. For each value, the next of its key. */
  readonly firsts: number[] = [];
  readonly #lasts: number[] = [];
  readonly nexts: number[] = [];

  readonly add = (record: unknown): void => {
    const pair = asPair(record);
    const key = this.table.add(pair[0]);
    const position = this.values.push(pair[1]) - 1;
    this.nexts.push(NONE);
    if (key === this.firsts.length) this.firsts.push(position);
    else this.nexts[this.#lasts[key]!] = position;
    this.#lasts[key] = position;
  };
}

/** Holds the right side and streams the left. Unmatched right records come last. */
export function join(kept: KeptSides): Operator {
  return function* ([left, right]) {
    const index = new ValueIndex();
    yield* right!.into(index.add);
    const { table, values, firsts, nexts } = index;
    const matched = new Uint8Array(firsts.length);

    yield* expand(left!, (record, out) => {
      const pair = asPair(record);
      const key = table.find(pair[0]);
      if (key === NONE) {
        if (kept.left) out.push([pair[0], [pair[1], undefined]]);
        return;
      }
      matched[key] = 1;
      for (let at = firsts[key]!; at !== NONE; at = nexts[at]!) {
        out.push([pair[0], [pair[1], values[at]]]);
      }
    });
    if (kept.right) yield* inBatches(unmatched(index, matched));
  };
}

function* unmatched(index: ValueIndex, matched: Uint8Array): Generator<unknown> {
  const { table, values, firsts, nexts } = index;
  for (let key = 0; key < firsts.length; key++) {
    if (matched[key]) continue;
    for (let at = firsts[key]!; at !== NONE; at = nexts[at]!) {
      yield [table.keys[key], [undefined, values[at]]];
    }
  }
}

export function cogroup(): Operator {
  return function* (inputs) {
    const table = new KeyTable();
    const groups: unknown[][][] = [];
    for (const [side, input] of inputs.entries()) {
      yield* input.into((record) => {
        const pair = asPair(record);
        (groups[table.add(pair[0])] ??= inputs.map(() => []))[side]!.push(pair[1]);
      });
    }
    yield* generate(groups.length, (index) => [table.keys[index], groups[index]]);
  };
}

export function subtractByKey(): Operator {
  return function* ([left, right]) {
    const removed = yield* keysOf(right!);
    yield* expand(left!, (record, out) => {
      if (removed.find(asPair(record)[0]) === NONE) out.push(record);
    });
  };
}

/** Each key that both sides have, once. */
export function commonKeys(): Operator {
  return function* ([left, right]) {
    const table = yield* keysOf(right!);
    const given = new Uint8Array(table.keys.length);
    yield* expand(left!, (record, out) => {
      const index = table.find(asPair(record)[0]);
      if (index === NONE || given[index]) return;
      given[index] = 1;
      out.push(table.keys[index]);
    });
  };
}

function* keysOf(input: Input): Generator<Wait, KeyTable> {
  const table = new KeyTable();
  yield* input.into((record) => void table.add(asPair(record)[0]));
  return table;
}
