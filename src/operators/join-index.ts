import { KeyTable } from '../keys/key-table.ts';
import { estimateSize } from '../spill/size-estimate.ts';

export const NONE = -1;

/** The right side of a join. A key's values are a chain through flat arrays, not an array each. */
export class JoinIndex {
  readonly table = new KeyTable();
  readonly values: unknown[] = [];
  /** For each key, its first value. For each value, the next of its key. */
  readonly firsts: number[] = [];
  readonly nexts: number[] = [];
  readonly #lasts: number[] = [];

  add(key: unknown, value: unknown): void {
    const number = this.table.add(key);
    const position = this.values.push(value) - 1;
    this.nexts.push(NONE);
    if (number === this.firsts.length) this.firsts.push(position);
    else this.nexts[this.#lasts[number]!] = position;
    this.#lasts[number] = position;
  }

  /** The values whose keys are not marked, with their positions, in the order added. */
  *entries(isMarked?: Uint8Array): Generator<[position: number, key: unknown, value: unknown]> {
    const keyNumbers = new Int32Array(this.values.length);
    this.firsts.forEach((first, number) => {
      for (let at = first; at !== NONE; at = this.nexts[at]!) keyNumbers[at] = number;
    });
    for (let at = 0; at < keyNumbers.length; at++) {
      const number = keyNumbers[at]!;
      if (!isMarked?.[number]) yield [at, this.table.keys[number], this.values[at]];
    }
  }

  estimateSize(): number {
    return estimateSize(this.table.keys) + estimateSize(this.values) + estimateSize(this.nexts);
  }
}
