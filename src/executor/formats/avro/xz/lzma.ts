/*
 * LZMA is a series of packets: a literal byte, or a match that copies earlier bytes from a new
 * distance or from one of the last four. Every bit of a packet is range-coded with a probability of
 * its own, which is chosen by the context and adapts as it is used. `state` remembers the kinds of
 * the last few packets, and is below 7 after a literal.
 */

const PROBABILITY_BITS = 11;
const ONE = 1 << PROBABILITY_BITS;
const ADAPTATION_BITS = 5;
const FIRST_STATE_AFTER_MATCH = 7;
const MIN_MATCH_LENGTH = 2;
const LITERAL_TABLE = 0x300;

// Where each table starts among the probabilities.
const IS_MATCH = 0;
const IS_LONG_REPEAT = IS_MATCH + 12 * 16;
const IS_REPEAT = IS_LONG_REPEAT + 12 * 16;
const IS_OLDER = IS_REPEAT + 12;
const DISTANCE_SLOTS = IS_OLDER + 3 * 12;
const NEAR_DISTANCES = DISTANCE_SLOTS + 4 * 64;
const FAR_DISTANCES = NEAR_DISTANCES + 128;
const MATCH_LENGTHS = FAR_DISTANCES + 16;
const REPEAT_LENGTHS = MATCH_LENGTHS + 2 + 3 * 256;
const LITERALS = REPEAT_LENGTHS + 2 + 3 * 256;

/** Decodes the chunks of one block into a buffer of the right length. */
export class Lzma {
  readonly output: Buffer;
  #written = 0;
  #dictionaryStart = 0;
  #probabilities = new Uint16Array(0);
  #state = 0;
  /** The last four distances, each less one, with the latest first. */
  #distances = [0, 0, 0, 0];
  /** How many bits of the previous byte and of the position make a literal's context. */
  #literalBits = { previous: 0, position: 0 };
  #positionMask = 0;
  #input: Buffer = Buffer.alloc(0);
  #read = 0;
  /** These two are unsigned, but held as signed 32-bit integers. */
  #range = 0;
  #code = 0;

  constructor(output: Buffer) {
    this.output = output;
  }

  resetDictionary(): void {
    this.#dictionaryStart = this.#written;
  }

  resetState(properties?: number): void {
    if (properties !== undefined) {
      const [previous, position] = [properties % 9, Math.floor(properties / 9) % 5];
      if (properties >= 9 * 5 * 5 || previous + position > 4) invalid();
      this.#literalBits = { previous, position };
      this.#positionMask = (1 << Math.floor(properties / 45)) - 1;
      this.#probabilities = new Uint16Array(LITERALS + (LITERAL_TABLE << (previous + position)));
    }
    this.#probabilities.fill(ONE / 2);
    this.#state = 0;
    this.#distances.fill(0);
  }

  store(bytes: Buffer): void {
    this.#written += bytes.copy(this.output, this.#written);
  }

  decode(input: Buffer, length: number): void {
    if (this.#probabilities.length === 0 || input.length < 5) invalid();
    this.#input = input;
    this.#range = -1;
    this.#code = input.readInt32BE(1);
    this.#read = 5;
    const end = this.#written + length;
    while (this.#written < end) {
      const phase = (this.#written - this.#dictionaryStart) & this.#positionMask;
      if (this.#bit(IS_MATCH + 16 * this.#state + phase) === 0) this.#literal();
      else
        this.#copy(
          this.#bit(IS_REPEAT + this.#state) ? this.#repeat(phase) : this.#match(phase),
          end,
        );
    }
    if (this.#read !== input.length) invalid();
  }

  #literal(): void {
    const { output } = this;
    const state = this.#state;
    const { previous, position } = this.#literalBits;
    const offset = this.#written - this.#dictionaryStart;
    const before = offset > 0 ? output[this.#written - 1]! : 0;
    const context = ((offset & ((1 << position) - 1)) << previous) + (before >> (8 - previous));
    const table = LITERALS + LITERAL_TABLE * context;
    let symbol = 1;
    if (state >= FIRST_STATE_AFTER_MATCH) {
      // The byte that would have continued the match is the context, for as long as the two agree.
      const expected = output[this.#written - this.#distances[0]! - 1]!;
      for (let shift = 7, agrees = true; agrees && shift >= 0; shift--) {
        const expectedBit = (expected >> shift) & 1;
        const bit = this.#bit(table + ((1 + expectedBit) << 8) + symbol);
        symbol = (symbol << 1) | bit;
        agrees = bit === expectedBit;
      }
    }
    while (symbol < 0x100) symbol = (symbol << 1) | this.#bit(table + symbol);
    output[this.#written++] = symbol;
    this.#state = state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
  }

  /** Reads a match with a new distance, and gives its length. */
  #match(phase: number): number {
    const length = this.#length(MATCH_LENGTHS, phase);
    const slot = this.#tree(DISTANCE_SLOTS + 64 * Math.min(length - MIN_MATCH_LENGTH, 3), 6);
    let distance = slot;
    if (slot >= 4) {
      const bits = (slot >> 1) - 1;
      distance = (2 | (slot & 1)) << bits;
      if (slot < 14) distance += this.#reverseTree(NEAR_DISTANCES + distance - slot, bits);
      else distance += (this.#evenBits(bits - 4) << 4) + this.#reverseTree(FAR_DISTANCES, 4);
    }
    this.#moveToFront(distance, 3);
    this.#state = this.#state < FIRST_STATE_AFTER_MATCH ? 7 : 10;
    return length;
  }

  /** Reads a match with a recent distance, and gives its length. */
  #repeat(phase: number): number {
    const state = this.#state;
    let age = 0;
    while (age < 3 && this.#bit(IS_OLDER + 12 * age + state)) age++;
    const isOneByte = age === 0 && this.#bit(IS_LONG_REPEAT + 16 * state + phase) === 0;
    this.#moveToFront(this.#distances[age]!, age);
    this.#state = state >= FIRST_STATE_AFTER_MATCH ? 11 : isOneByte ? 9 : 8;
    return isOneByte ? 1 : this.#length(REPEAT_LENGTHS, phase);
  }

  #moveToFront(distance: number, age: number): void {
    const distances = this.#distances;
    for (let i = age; i > 0; i--) distances[i] = distances[i - 1]!;
    distances[0] = distance;
  }

  #copy(length: number, end: number): void {
    const { output } = this;
    let to = this.#written;
    let from = to - this.#distances[0]! - 1;
    this.#written += length;
    if (from < this.#dictionaryStart || from >= to || this.#written > end) invalid();
    while (to < this.#written) output[to++] = output[from++]!;
  }

  #length(table: number, phase: number): number {
    const trees = table + 2;
    if (!this.#bit(table)) return MIN_MATCH_LENGTH + this.#tree(trees + 8 * phase, 3);
    if (!this.#bit(table + 1)) return MIN_MATCH_LENGTH + 8 + this.#tree(trees + 256 + 8 * phase, 3);
    return MIN_MATCH_LENGTH + 16 + this.#tree(trees + 512, 8);
  }

  /** A number whose every bit has the bits before it as its context. The highest comes first. */
  #tree(table: number, bits: number): number {
    let node = 1;
    for (let i = 0; i < bits; i++) node = (node << 1) | this.#bit(table + node);
    return node - (1 << bits);
  }

  #reverseTree(table: number, bits: number): number {
    const forward = this.#tree(table, bits);
    let reversed = 0;
    for (let i = 0; i < bits; i++) reversed = (reversed << 1) | ((forward >> i) & 1);
    return reversed;
  }

  /** Bits that are as likely to be 0 as 1. */
  #evenBits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) {
      this.#range >>>= 1;
      const bit = +(this.#code >>> 0 >= this.#range);
      this.#code = (this.#code - bit * this.#range) | 0;
      value = (value << 1) | bit;
      this.#refill();
    }
    return value;
  }

  #bit(index: number): number {
    const probability = this.#probabilities[index]!;
    const bound = Math.imul(this.#range >>> PROBABILITY_BITS, probability);
    const isZero = this.#code >>> 0 < bound >>> 0;
    if (isZero) {
      this.#range = bound;
      this.#probabilities[index] = probability + ((ONE - probability) >> ADAPTATION_BITS);
    } else {
      this.#range = (this.#range - bound) | 0;
      this.#code = (this.#code - bound) | 0;
      this.#probabilities[index] = probability - (probability >> ADAPTATION_BITS);
    }
    this.#refill();
    return isZero ? 0 : 1;
  }

  #refill(): void {
    if (this.#range >>> 24 !== 0) return;
    this.#range <<= 8;
    this.#code = (this.#code << 8) | (this.#input[this.#read++] ?? invalid());
  }
}

export function invalid(): never {
  throw new Error('its compressed data is not valid');
}
