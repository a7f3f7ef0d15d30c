import type { Address, Location, Storage } from '../store/storage.ts';
import { mapConcurrently } from '../support/concurrency.ts';
import { FileError } from '../support/errors.ts';
import { displayPath } from './paths.ts';

const STAGING = '_temporary';
const MOVES_IN_FLIGHT = 32;

export function partName(partition: number): string {
  return `part-${String(partition).padStart(5, '0')}`;
}

/** Where an attempt writes a file. Readers skip it there, since the folder's name hides it. */
export function stagedAddress(folder: Address, attemptId: string, name: string): Address {
  return `${folder}/${STAGING}/${attemptId}.${name}`;
}

export interface StagedFile {
  readonly attemptId: string;
  readonly name: string;
}

/** The driver's side of saving: it publishes the files of one attempt of each partition. */
export class OutputFolder {
  readonly #location: Location;

  private constructor(location: Location) {
    this.#location = location;
  }

  /** Refuses a path that is in use, and marks it as in use. */
  static async claim(storage: Storage, address: Address): Promise<OutputFolder> {
    const location = await storage.locate(address);
    const { store, key } = location;
    if ((await store.list(key)) ?? (await store.stat(key))) {
      throw new FileError(
        `The output path ${displayPath(address)} already exists. Remove it or choose another.`,
      );
    }
    await store.put(`${key}/${STAGING}/started`, new Uint8Array());
    return new OutputFolder(location);
  }

  async publish(files: readonly StagedFile[]): Promise<void> {
    const { store, key } = this.#location;
    await mapConcurrently(files, MOVES_IN_FLIGHT, ({ attemptId, name }) =>
      store.move(stagedAddress(key, attemptId, name), `${key}/${name}`),
    );
    await store.removeFolder(`${key}/${STAGING}`);
    await store.put(`${key}/_SUCCESS`, new Uint8Array());
  }

  /** Leaves the path free for another try, unless something has been published there. */
  async abandon(): Promise<void> {
    const { store, key } = this.#location;
    await store.removeFolder(`${key}/${STAGING}`);
    const left = await store.list(key);
    if (left?.objects.length === 0 && left.folders.length === 0) await store.removeFolder(key);
  }
}
