// Columns of values that have a fixed width. Each type has its own class, so that V8 can inline it.
import type { Shape } from '../../shapes.ts';
import type { ValuesDraft } from './draft.ts';
import { grown, type Values } from './values.ts';
import { setLong } from './words.ts';

/** A column that has had only nulls, so that its type is yet unknown. */
export class NoValues implements Values {
  readonly shape = 'null';
  readonly count = 0;

  add(): boolean {
    return false;
  }

  take(): ValuesDraft {
    return { kind: 'numbers', array: new Float64Array() };
  }
}

export class Booleans implements Values {
  readonly shape = 'boolean';
  count = 0;
  #array = new Uint8Array();

  add(value: unknown): boolean {
    if (typeof value !== 'boolean') return false;
    if (this.count === this.#array.length) this.#array = grown(this.#array);
    this.#array[this.count++] = value ? 1 : 0;
    return true;
  }

  take(): ValuesDraft {
    const array = this.#array.slice(0, this.count);
    this.count = 0;
    return { kind: 'booleans', array };
  }
}

export class Numbers implements Values {
  readonly shape: Shape = 'number';
  count = 0;
  #array = new Float64Array();

  add(value: unknown): boolean {
    return typeof value === 'number' && this.push(value);
  }

  take(): ValuesDraft {
    const array = this.#array.slice(0, this.count);
    this.count = 0;
    return { kind: 'numbers', array };
  }

  protected push(value: number): true {
    if (this.count === this.#array.length) this.#array = grown(this.#array);
    this.#array[this.count++] = value;
    return true;
  }
}

export class Integers extends Numbers {
  override readonly shape = 'integer';

  override add(value: unknown): boolean {
    return isInteger(value) && this.push(value);
  }
}

export class Dates extends Numbers {
  override readonly shape = 'date';

  override add(value: unknown): boolean {
    const time = value instanceof Date ? value.getTime() : NaN;
    return !Number.isNaN(time) && this.push(time);
  }
}

export class BigInts implements Values {
  readonly shape = 'bigint';
  count = 0;
  #words = new Int32Array();
  #longs = new BigInt64Array();
  /** Set by a value that needs all 64 bits, and so leaves none for a sign. */
  #isUnsigned = false;

  add(value: unknown): boolean {
    if (this.count === this.#longs.length) {
      this.#words = grown(this.#words);
      this.#longs = new BigInt64Array(this.#words.buffer);
    }
    if (this.#isUnsigned && (value as number) < 0) return false;
    if (isInteger(value)) setLong(this.#words, this.count++, value);
    else if (typeof value !== 'bigint') return false;
    else if (value === BigInt.asIntN(64, value) || this.#dropsSign(value))
      this.#longs[this.count++] = value;
    else return false;
    return true;
  }

  take(): ValuesDraft {
    const array = this.#longs.slice(0, this.count);
    const isUnsigned = this.#isUnsigned;
    this.count = 0;
    this.#isUnsigned = false;
    return { kind: 'bigints', array, isUnsigned };
  }

  #dropsSign(value: bigint): boolean {
    if (value !== BigInt.asUintN(64, value)) return false;
    return (this.#isUnsigned ||= this.#longs.subarray(0, this.count).every((long) => long >= 0n));
  }
}

/** An integer column would lose the sign of -0. */
function isInteger(value: unknown): value is number {
  return Number.isSafeInteger(value) && !Object.is(value, -0);
}
