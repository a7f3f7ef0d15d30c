import { OutputFolder, type ClaimedFolder } from '../data/files/output-folder.ts';
import { newClaim, SharedFolder } from '../data/files/shared-folder.ts';
import type { MoveHelper, StagedFile } from '../data/files/publication.ts';
import type { Journal, OutputPhase } from '../protocol/plan/journal.ts';
import type { Storage } from '../base/store/storage.ts';
import { keepsOldFiles, type SaveTarget } from '../protocol/plan/save.ts';

interface OutputEntry {
  readonly kind: 'output';
  readonly step: OutputPhase;
  /** With the first phase of a save that shares its folder: the name of its claim. */
  readonly claim?: string;
}

/**
 * A job's output folder. Each phase of the save is committed to the journal before the work that
 * depends on it, so that any driver can resume the save.
 */
export class JobOutput {
  readonly #folder: ClaimedFolder;
  readonly #journal: Journal | undefined;
  readonly #wasPublishing: boolean;

  private constructor(folder: ClaimedFolder, journal: Journal | undefined, wasPublishing: boolean) {
    this.#folder = folder;
    this.#journal = journal;
    this.#wasPublishing = wasPublishing;
  }

  /** Gives nothing for a job that saves no files. */
  static async open(
    storage: Storage,
    target: SaveTarget,
    journal: Journal | undefined,
  ): Promise<JobOutput | undefined> {
    const { outputFolder: address, overwrite } = target;
    if (address === undefined) return undefined;
    const past: OutputEntry[] = journal?.past.filter((entry) => entry.kind === 'output') ?? [];
    if (keepsOldFiles(target)) {
      const claim = past.findLast((entry) => entry.claim)?.claim ?? newClaim();
      const folder = new SharedFolder(await storage.locate(address), target, claim);
      if (past.length === 0) {
        await folder.check();
        await reach('claimed', journal, claim);
      }
      await folder.claim(past.length > 0);
      // Whatever came after its commit, committing it again would add its rows twice.
      return new JobOutput(
        folder,
        journal,
        past.some(({ step }) => step === 'publishing'),
      );
    }
    const phase = past.at(-1)?.step;
    const folder = phase
      ? await OutputFolder.reopen(storage, address)
      : await OutputFolder.claim(storage, address, overwrite, () => reach('claimed', journal));
    return new JobOutput(folder, journal, phase === 'publishing');
  }

  async publish(files: readonly StagedFile[], helper?: MoveHelper): Promise<void> {
    if (this.#wasPublishing) return this.#folder.finishPublishing(helper);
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

async function reach(
  step: OutputPhase,
  journal: Journal | undefined,
  claim?: string,
): Promise<void> {
  const entry: OutputEntry = { kind: 'output', step, ...(claim && { claim }) };
  journal?.append(entry);
  await journal?.commit();
}
