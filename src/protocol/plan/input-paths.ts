import type { Address } from '../../base/store/storage.ts';

export interface InputPaths {
  readonly patterns: readonly Address[];
  /** The folders inside a folder that are read too: all, or those named `key=value`. */
  readonly subfolders?: 'all' | 'partitions';
  /** Whether the files hold rows, so that a folder named `_key=value` may be a part of the table. */
  readonly isTable?: boolean;
}
