import { keysEqual } from './equality.ts';
import { valueHash } from './value-hash.ts';

const SEED = 0x2f0b4c47;
/** From this length on, V8 makes a substring a view that keeps its whole parent alive. */
const MIN_SLICED_LENGTH = 13;

/**
 * Numbers distinct keys 0, 1, 2… in the order first seen, so that callers keep values in plain
 * arrays. Unlike a `Map`, it compares by value and holds more than 2^24 keys.
 */
export class KeyTable<K = unknown> {
  readonly keys: K[] = [];
  /** Open addressing. Each slot is a hash, then the key's number plus one, or 0 when empty. */
  #slots = new Int32Array(64);

  /** The key's number, or -1. */
  find(key: K): number {
    return this.#slots[this.#slotOf(key, valueHash(key, SEED)) + 1]! - 1;
  }

  /** The key's number. A new key gets the number of keys before it. */
  add(key: K): number {
    const hash = valueHash(key, SEED);
    const slot = this.#slotOf(key, hash);
    const found = this.#slots[slot + 1]!;
    return found === 0 ? this.#insert(key, hash, slot) : found - 1;
  }

  #slotOf(key: K, hash: number): number {
    const slots = this.#slots;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1]!;
      if (entry === 0) return slot;
      if (slots[slot] !== hash) continue;
      const other = this.keys[entry - 1];
      if (typeof key === 'string' ? key === other : keysEqual(key, other)) return slot;
    }
  }

  #insert(key: K, hash: number, slot: number): number {
    const isSlice = typeof key === 'string' && key.length >= MIN_SLICED_LENGTH;
    const size = this.keys.push(isSlice ? (` ${key}`.slice(1) as K) : key);
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = size;
    if (size * 4 > this.#slots.length) this.#grow();
    return size - 1;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = (this.#slots = new Int32Array(old.length * 2));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from]! << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from]!;
      slots[slot + 1] = old[from + 1]!;
    }
  }
}
