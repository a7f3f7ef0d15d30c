/*
 * Local files on a cloud master.
 *
 * A program should read and save the same local paths whether its tasks run here or on Lambda,
 * which cannot see this disk. So the program copies files through the stack's bucket, and the
 * functions serve `file://` addresses from there (`mirror.ts`). Plans keep their local addresses,
 * so neither the scheduler nor the formats know the difference, and error messages name the user's
 * own paths.
 *
 *   this machine              the stack's bucket                       driver and tasks
 *   input file   ─ upload ─►  data/<app>/input-<hash>.<piece>   ─►     read file:///path
 *   output folder ◄ download  results/<app>/files/<path>        ◄─     write file:///path
 *
 * Reading: the request to list a local pattern is answered here, and each file that it finds is
 * uploaded in pieces. The key is a hash of the file's path and version, which a task has in its
 * split, so the task can work the key out. An unchanged file is uploaded once for each application,
 * and a changed one gets new keys. Of a table, only the live files and their deletes are uploaded.
 *
 * Saving: the local folder is claimed before the job starts, so a path that is in use fails at
 * once. The job saves to the mirror as to any store. Its files are then downloaded into the local
 * folder's staging area and published as in a local save, so a failed download leaves the old files
 * intact.
 *
 * A submitted job module has no program on this machine to do the copying, so it cannot use local
 * paths (`noLocalFiles`).
 */
import { escapeGlob } from '../../../data/files/glob.ts';
import { HEADERLESS } from '../../../data/files/headerless.ts';
import { stagedAddress } from '../../../data/files/output-names.ts';
import { claimFolder } from '../../../data/files/shared-folder.ts';
import { listInputs } from '../../../executor/formats/tables/list-inputs.ts';
import { filesReadFor } from '../../../executor/formats/tables/model.ts';
import type { InputFile, JobOutcome, ListRequest } from '../../../protocol/plan/driver-protocol.ts';
import type { Job } from '../../../protocol/plan/job.ts';
import { FolderStore } from '../../../base/store/folder-store.ts';
import type { ByteRange } from '../../../base/store/object-store.ts';
import { Storage, type Address } from '../../../base/store/storage.ts';
import { getOrCreate, indices } from '../../../base/support/collections.ts';
import { mapConcurrently, Pool } from '../../../base/support/concurrency.ts';
import { newAttemptId } from '../../../scheduler/attempts.ts';
import { inputKey, PIECE_BYTES, writtenPrefix } from './keys.ts';

const LOCAL_ROOT = 'file:///';
const IN_FLIGHT = 6;

/** The operations on the stack that `LocalFiles` needs while it serves one request. */
export interface Remote {
  readonly signal: AbortSignal;
  upload(key: string, bytes: Uint8Array): Promise<void>;
  download(key: string, range: ByteRange): Promise<Uint8Array>;
  list(inputs: ListRequest): Promise<readonly InputFile[]>;
  run(job: Job): Promise<JobOutcome>;
}

/** The program's side of local files on a cloud master. `mirroredFiles` is the functions' side. */
export class LocalFiles {
  readonly #appId: string;
  readonly #disk = new FolderStore('/');
  readonly #storage = new Storage(this.#disk, { file: () => this.#disk });
  /** Saves to one folder take turns, since they would overwrite each other in the mirror. */
  readonly #turns = new Map<Address, Pool<null>>();
  readonly #uploads = new Map<string, Promise<void>>();

  constructor(appId: string) {
    this.#appId = appId;
  }

  /** Lists local paths here, and uploads each version of a file once. */
  async list(inputs: ListRequest, remote: Remote): Promise<readonly InputFile[]> {
    if (!inputs.patterns.some(isLocal)) return remote.list(inputs);
    const parts = inputs.patterns.every(isLocal)
      ? [inputs]
      : inputs.patterns.map((pattern) => ({ ...inputs, patterns: [pattern] }));
    const lists = await mapConcurrently(parts, IN_FLIGHT, (part) =>
      part.patterns.some(isLocal) ? listInputs(this.#storage, part) : remote.list(part),
    );
    const files = lists.flat();
    // A table's file has no version if it is missing, which only a task that needs it reports.
    const pieces = files
      .flatMap(filesReadFor)
      .filter(({ address, version }) => isLocal(address) && version !== undefined)
      .flatMap((file) =>
        indices(Math.floor(file.size / PIECE_BYTES) + 1).map((i) => ({ file, i })),
      );
    await mapConcurrently(pieces, IN_FLIGHT, ({ file, i }) => this.#uploadOnce(file, i, remote));
    return files;
  }

  /** Runs a job. If it saves to a local folder, downloads its files and publishes them there. */
  async run(job: Job, remote: Remote): Promise<JobOutcome> {
    const { outputFolder } = job;
    if (outputFolder === undefined || !isLocal(outputFolder)) return remote.run(job);
    const turns = getOrCreate(this.#turns, outputFolder, () => new Pool([null]));
    return turns.use(() => this.#save(job, outputFolder, remote));
  }

  async #save(job: Job, outputFolder: Address, remote: Remote): Promise<JobOutcome> {
    const output = await claimFolder(this.#storage, outputFolder, job);
    try {
      // The claim has applied the user's `overwrite` or `append` here. The mirror may hold an
      // earlier save to this path, which must not block this one.
      const outcome = await remote.run({ ...job, overwrite: true });
      if (outcome.status === 'succeeded')
        await output.publish(await this.#stageSaved(outputFolder, remote));
      else await output.abandon();
      return outcome;
    } catch (error) {
      await output.abandon();
      throw error;
    }
  }

  /** Downloads what a job has saved to the mirror, and stages it as that job's tasks did there. */
  async #stageSaved(folder: Address, remote: Remote) {
    const files = await remote.list({
      patterns: [escapeGlob(folder)],
      subfolders: 'partitions',
      isTable: true,
      marksHeaderless: true,
    });
    // Staged files are named after the attempt that wrote them, and a download counts as one.
    const attemptId = newAttemptId();
    const stage = (file: InputFile) => this.#stage(file, folder, attemptId, remote);
    const staged = await mapConcurrently(files, IN_FLIGHT, stage);
    if (!files.some(({ isHeaderless }) => isHeaderless)) return staged;
    await this.#disk.put(pathOf(stagedAddress(folder, attemptId, HEADERLESS)), new Uint8Array());
    return [...staged, { attemptId, name: HEADERLESS }];
  }

  async #uploadOnce({ address, version }: InputFile, piece: number, remote: Remote): Promise<void> {
    remote.signal.throwIfAborted();
    const key = inputKey(this.#appId, pathOf(address), version!, piece);
    const range = { start: piece * PIECE_BYTES, end: (piece + 1) * PIECE_BYTES };
    try {
      await getOrCreate(this.#uploads, key, async () =>
        remote.upload(key, await this.#disk.get(pathOf(address), { range, version })),
      );
    } catch (error) {
      this.#uploads.delete(key);
      throw error;
    }
  }

  async #stage({ address, size }: InputFile, folder: Address, attemptId: string, remote: Remote) {
    const name = address.slice(folder.length + 1);
    const key = writtenPrefix(this.#appId) + pathOf(address);
    const staged = await this.#disk.upload(pathOf(stagedAddress(folder, attemptId, name)));
    try {
      for (let start = 0; start < size; start += PIECE_BYTES) {
        remote.signal.throwIfAborted();
        await staged.write(await remote.download(key, { start, end: start + PIECE_BYTES }));
      }
      await staged.complete();
    } catch (error) {
      await staged.abort();
      throw error;
    }
    return { attemptId, name };
  }
}

function isLocal(address: Address): boolean {
  return address.startsWith(LOCAL_ROOT);
}

function pathOf(address: Address): string {
  return address.slice(LOCAL_ROOT.length);
}
