/** JSON documents with compare-and-swap, which `ObjectStore` does not offer. */
export interface Documents {
  read<T>(key: string): Promise<Versioned<T> | undefined>;
  /**
   * Writes only if the document has that version, or with `undefined`, only if there is none.
   * `false` does not prove that nothing was written: a resent write collides with itself.
   */
  swap(key: string, version: string | undefined, value: unknown): Promise<boolean>;
  /** Up to `limit` of a folder's keys, in order, starting after the key `after`. */
  keys(folder: string, limit: number, after?: string): Promise<string[]>;
}

export interface Versioned<T> {
  readonly value: T;
  readonly version: string;
}
