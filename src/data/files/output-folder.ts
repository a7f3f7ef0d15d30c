import type { Address, Location, Storage } from '../../base/store/storage.ts';
import { FileError } from '../../base/support/errors.ts';
import type { SaveTarget } from '../../protocol/plan/save.ts';
import type { StagedFile } from './marker.ts';
import { PUBLISHING, STAGING } from './output-names.ts';
import { displayPath } from './paths.ts';
import { placeAlone } from './placement.ts';
import { carryOut, commit, completeMarked, type MoveHelper } from './publication.ts';

/** The driver's side of saving: it publishes the files of one attempt of each partition. */
export interface ClaimedFolder {
  /** `afterCommit` runs once the save can no longer be rolled back, and before any file moves. */
  publish(
    files: readonly StagedFile[],
    afterCommit?: () => Promise<void>,
    helper?: MoveHelper,
  ): Promise<void>;
  /** Completes a save that an earlier driver has committed, unless that has been done. */
  finishPublishing(helper?: MoveHelper): Promise<void>;
  /** Leaves the path as it was found, unless publishing has begun and needs the staged files. */
  abandon(): Promise<void>;
}

/** The folder of a save that has it to itself. */
export class OutputFolder implements ClaimedFolder {
  readonly #location: Location;

  private constructor(location: Location) {
    this.#location = location;
  }

  /** Completes any interrupted save, refuses a path that is in use, and marks it as in use. */
  static async claim(
    storage: Storage,
    address: Address,
    overwrite: SaveTarget['overwrite'] = false,
    beforeMarking?: () => Promise<void>,
  ): Promise<OutputFolder> {
    const location = await storage.locate(address);
    const { store, key } = location;
    const [, marker, listing] = await Promise.all([
      checkFolderPath(location),
      store.stat(`${key}/${PUBLISHING}`),
      overwrite === true ? undefined : store.list(key),
    ]);
    if (marker) await completeMarked(location);
    if (listing) {
      throw refusal(
        location,
        `already exists${marker ? ': an interrupted save there has now been completed' : ''}. ` +
          'Choose another, or pass { overwrite: true } to replace it.',
      );
    }
    await beforeMarking?.();
    await store.put(`${key}/${STAGING}/started`, new Uint8Array());
    return new OutputFolder(location);
  }

  /** Opens a folder that the same job has already claimed under an earlier driver. */
  static async reopen(storage: Storage, address: Address): Promise<OutputFolder> {
    return new OutputFolder(await storage.locate(address));
  }

  async publish(
    files: readonly StagedFile[],
    afterCommit?: () => Promise<void>,
    helper?: MoveHelper,
  ): Promise<void> {
    const publication = await placeAlone(this.#location, files);
    await commit(this.#location, publication, PUBLISHING);
    await afterCommit?.();
    await carryOut(this.#location, publication, helper);
  }

  async finishPublishing(helper?: MoveHelper): Promise<void> {
    await completeMarked(this.#location, helper);
  }

  async abandon(): Promise<void> {
    const { store, key } = this.#location;
    if (await store.stat(`${key}/${PUBLISHING}`)) return;
    await store.removeFolder(`${key}/${STAGING}`);
    await removeIfEmpty(this.#location);
  }
}

/** Refuses a path that cannot be an output folder. */
export async function checkFolderPath(location: Location): Promise<void> {
  const { store, key } = location;
  if (key === '') throw refusal(location, 'is the root of its file system. Name a folder in it.');
  if (!(await store.stat(key))) return;
  throw refusal(location, 'already exists, as a file. Remove it or choose another.');
}

export function refusal({ root, key }: Location, why: string): FileError {
  return new FileError(`The output path ${displayPath(root + key)} ${why}`);
}

export async function removeIfEmpty({ store, key }: Location): Promise<void> {
  const left = await store.list(key);
  if (left?.objects.length === 0 && left.folders.length === 0) await store.removeFolder(key);
}
