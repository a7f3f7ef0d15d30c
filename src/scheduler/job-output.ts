import { OutputFolder } from '../data/files/output-folder.ts';
import type { MoveHelper, StagedFile } from '../data/files/publication.ts';
import type { Journal, OutputPhase } from '../protocol/plan/journal.ts';
import type { Storage } from '../base/store/storage.ts';
import type { SaveTarget } from '../protocol/plan/save.ts';

/**
 * A job's output folder. Each phase of the save is committed to the journal before the work that
 * depends on it, so that any driver can resume the save.
 */
export class JobOutput {
  readonly #folder: OutputFolder;
  readonly #journal: Journal | undefined;
  readonly #wasPublishing: boolean;

  private constructor(folder: OutputFolder, journal: Journal | undefined, wasPublishing: boolean) {
    this.#folder = folder;
    this.#journal = journal;
    this.#wasPublishing = wasPublishing;
  }

  /** Gives nothing for a job that saves no files. */
  static async open(
    storage: Storage,
    { outputFolder: address, overwrite }: SaveTarget,
    journal: Journal | undefined,
  ): Promise<JobOutput | undefined> {
    if (address === undefined) return undefined;
    const phase = journal?.past.findLast((entry) => entry.kind === 'output')?.step;
    const folder = phase
      ? await OutputFolder.reopen(storage, address)
      : await OutputFolder.claim(storage, address, overwrite, () => reach('claimed', journal));
    return new JobOutput(folder, journal, phase === 'publishing');
  }

  async publish(files: readonly StagedFile[], helper?: MoveHelper): Promise<void> {
    if (this.#wasPublishing) return this.#folder.finishPublishing(files, helper);
    // Commit the finished tasks first, so that any later driver publishes the files of the same
    // attempts.
    await this.#journal?.commit();
    await this.#folder.publish(files, () => reach('publishing', this.#journal), helper);
  }

  /**
   * Removes the staged files of a failed job. If another driver is to carry the job on, it rejects
   * and removes nothing.
   */
  async abandon(): Promise<void> {
    await this.#journal?.assertOwner();
    await reach('abandoned', this.#journal);
    await this.#folder.abandon();
  }
}

async function reach(phase: OutputPhase, journal: Journal | undefined): Promise<void> {
  journal?.append({ kind: 'output', step: phase });
  await journal?.commit();
}
