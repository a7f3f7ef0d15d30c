/** Serves a bucket's reads or writes in the order asked, at its rate. */
export class RequestRate {
  readonly #perSecond: number;
  #freeAt = 0;

  constructor(perSecond: number) {
    this.#perSecond = perSecond;
  }

  /** How long it takes until this many more requests have been served. */
  reserve(requests: number): number {
    const now = Date.now();
    this.#freeAt = Math.max(this.#freeAt, now) + (1000 * requests) / this.#perSecond;
    return this.#freeAt - now;
  }
}
