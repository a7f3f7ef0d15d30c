import type { ReadOptions } from './object-store.ts';
import type { Address } from './storage.ts';

/** An operation under way. Calling it blocks the thread until the result is there. */
export type Pending<T> = () => T;

/**
 * The stores as a task's thread sees them. Each call starts an operation, and the thread blocks
 * only when it asks for the result.
 */
export interface BlockingStore {
  get(address: Address, options: ReadOptions): Pending<Uint8Array>;
  /** Writes the pieces end to end. */
  put(address: Address, pieces: readonly Uint8Array[]): Pending<void>;
  upload(address: Address): BlockingUpload;
  /** Both addresses are in one store. */
  move(from: Address, to: Address): Pending<void>;
}

export interface BlockingUpload {
  write(pieces: readonly Uint8Array[]): Pending<void>;
  complete(): Pending<void>;
}

const PIECE_BYTES = 4 * 2 ** 20;

/** Writes one object of any size, sending each piece while the next is being made. */
export class ObjectWriter {
  size = 0;
  readonly #store: BlockingStore;
  readonly #address: Address;
  #held: Uint8Array[] = [];
  #sent = 0;
  #upload: BlockingUpload | undefined;
  #lastWrite: Pending<void> | undefined;

  constructor(store: BlockingStore, address: Address) {
    this.#store = store;
    this.#address = address;
  }

  write(bytes: Uint8Array): void {
    this.#held.push(bytes);
    this.size += bytes.length;
    if (this.size - this.#sent >= PIECE_BYTES) this.#send();
  }

  /**
   * Returns all that was written instead of storing it. It is valid only before the first piece has
   * been sent.
   */
  withdraw(): Buffer {
    return Buffer.concat(this.#held.splice(0));
  }

  close(): void {
    this.startClosing()();
  }

  startClosing(): Pending<void> {
    if (!this.#upload) return this.#store.put(this.#address, this.#held.splice(0));
    this.#send();
    this.#lastWrite?.();
    return this.#upload.complete();
  }

  #send(): void {
    this.#upload ??= this.#store.upload(this.#address);
    this.#lastWrite?.();
    this.#lastWrite = this.#upload.write(this.#held.splice(0));
    this.#sent = this.size;
  }
}
