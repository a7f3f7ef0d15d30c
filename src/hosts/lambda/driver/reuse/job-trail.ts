// What a job module's journal keeps for a job that may carry it on.
import type { InlineOrStored } from '../../../../backends/aws/wire/inline-or-stored.ts';
import type { JournalEntry } from '../../../../protocol/plan/journal.ts';
import type { SaveTarget } from '../../../../protocol/plan/save.ts';
import type { StageFingerprint } from './stage-fingerprints.ts';

/** The journal's sections. `setting` has one `JobSetting`. */
export const TRAIL = {
  setting: 'setting',
  begun: 'begun',
  ended: 'ended',
  committed: 'committed',
} as const;

export interface BegunAction {
  readonly stageId: number;
  /** The stages that no earlier action had. */
  readonly added: readonly StageFingerprint[];
  /** The ids of the stages that it computes or reads. */
  readonly uses: readonly number[];
  readonly save?: BegunSave;
}

export interface BegunSave extends SaveTarget {
  readonly outputFolder: string;
  /**
   * `skip` if an earlier job has made this very save, and `replace` if the folder holds only what
   * an earlier job put there in its place.
   */
  readonly treatment?: 'skip' | 'replace';
  /** Whether nothing that earlier jobs saved in the folder is left after it. */
  readonly startsAfresh?: boolean;
}

export interface EndedAction {
  readonly stageId: number;
  /** The scheduler's entries, which no longer stand in the action's own section. */
  readonly entries: InlineOrStored<readonly JournalEntry[]>;
  /** For a save that has succeeded: how it left its folder. */
  readonly published?: FolderState;
}

/** A save of an earlier job that had not ended, but was past its commit. */
export interface CommittedSave {
  readonly jobId: string;
  readonly stageId: number;
}

export interface FolderState {
  /** Of the names and versions in the folder itself. */
  readonly digest: string;
  /** If so, the digest does not cover all that the folder holds. */
  readonly hasFolders: boolean;
}
