/** Zipf–Mandelbrot's shift, as fitted to English: the commonest word is about 3% of a text. */
const ZIPF_SHIFT = 2.7;

/** A seeded generator that is fast enough to write gigabytes: a counter, with its bits mixed. */
export class Random {
  #counter: number;

  constructor(seed: number) {
    this.#counter = seed;
  }

  /** From 0 up to, but without, 1. */
  fraction(): number {
    let bits = (this.#counter = (this.#counter + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }

  below(bound: number): number {
    return Math.floor(this.fraction() * bound);
  }

  /** A rank below `bound`, whose chance falls as 1 / rank. */
  zipf(bound: number): number {
    return Math.floor(ZIPF_SHIFT * ((1 + bound / ZIPF_SHIFT) ** this.fraction() - 1));
  }

  pick<T>(choices: ArrayLike<T>): T {
    return choices[this.below(choices.length)]!;
  }

  text(alphabet: string, length: number): string {
    let text = '';
    while (text.length < length) text += this.pick(alphabet);
    return text;
  }
}
