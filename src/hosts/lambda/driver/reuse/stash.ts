/*
 * A save that fails must leave its folder as it found it, so its staged files are removed. They are
 * the work of finished tasks, though. So the driver first copies them into the stack's bucket, where
 * they expire with the job's other data, and a job that carries this one on copies them back.
 */
import { appFolder } from '../../../../base/store/layout.ts';
import { ObjectMissingError } from '../../../../base/store/object-store.ts';
import { MAX_S3_SOCKETS } from '../../../../base/store/s3/s3-sizes.ts';
import { type Address, movesByCopying, type Storage } from '../../../../base/store/storage.ts';
import { mapConcurrently } from '../../../../base/support/concurrency.ts';
import { sha256 } from '../../../../base/support/digest.ts';
import { log } from '../../../../base/support/log.ts';
import { stagedAddress } from '../../../../data/files/output-names.ts';
import type { FinishedTask, Stash } from '../../../../protocol/plan/journal.ts';

/** Copies an object within S3, where none of its bytes pass through the driver. */
export type Copy = (from: Address, to: Address) => Promise<void>;

interface StashedFile {
  readonly staged: Address;
  readonly stashed: Address;
}

export class BucketStash implements Stash {
  readonly #storage: Storage;
  readonly #copy: Copy;
  readonly #folder: string;

  constructor(storage: Storage, copy: Copy, appId: string) {
    this.#storage = storage;
    this.#copy = copy;
    this.#folder = `${appFolder('results', appId)}/stash`;
  }

  /** A file that cannot be kept only means that its task runs again. */
  async keep(folder: Address, tasks: readonly FinishedTask[]): Promise<void> {
    if (!movesByCopying(folder) || tasks.length === 0) return;
    try {
      const kept = await this.#kept();
      const files = this.#filesOf(folder, tasks).filter(({ stashed }) => !kept.has(stashed));
      await mapConcurrently(files, MAX_S3_SOCKETS, ({ staged, stashed }) =>
        this.#copy(staged, stashed).catch((error: unknown) => {
          if (!(error instanceof ObjectMissingError)) throw error;
        }),
      );
    } catch (error) {
      log('warn', 'The files of a failed save could not be kept', { error: String(error) });
    }
  }

  async restore(folder: Address, tasks: readonly FinishedTask[]): Promise<void> {
    if (tasks.length === 0) return;
    const kept = await this.#kept();
    const files = this.#filesOf(folder, tasks).filter(({ stashed }) => kept.has(stashed));
    await mapConcurrently(files, MAX_S3_SOCKETS, ({ staged, stashed }) =>
      this.#copy(stashed, staged),
    );
  }

  /** The tasks whose files are all here. */
  async wholeAmong(folder: Address, tasks: readonly FinishedTask[]): Promise<FinishedTask[]> {
    const kept = await this.#kept();
    return tasks.filter((task) =>
      this.#filesOf(folder, [task]).every(({ stashed }) => kept.has(stashed)),
    );
  }

  #filesOf(folder: Address, tasks: readonly FinishedTask[]): StashedFile[] {
    return tasks.flatMap(({ attemptId, files = [] }) =>
      files.map((name) => ({
        staged: stagedAddress(folder, attemptId, name),
        stashed: `${this.#folder}/${attemptId}.${sha256(name)}`,
      })),
    );
  }

  async #kept(): Promise<Set<string>> {
    return new Set((await this.#storage.scratch.list(this.#folder))?.objects.map(({ key }) => key));
  }
}
