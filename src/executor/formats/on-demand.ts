/** A library that a task loads before it reads, and can then use without waiting. */
export class OnDemand<T> {
  readonly #import: () => Promise<T>;
  #loaded: T | undefined;

  constructor(load: () => Promise<T>) {
    this.#import = load;
  }

  get loaded(): T {
    return this.#loaded!;
  }

  readonly load = async (): Promise<void> => {
    this.#loaded ??= await this.#import();
  };
}
