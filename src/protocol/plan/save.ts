import type { Address } from '../../base/store/storage.ts';

/** What a job says about the files that it saves, if it saves any. */
export interface SaveTarget {
  /** Set when the result's tasks write files there, which the driver then publishes. */
  readonly outputFolder?: Address;
  /** Whether those files may replace what is in the folder. */
  readonly overwrite?: boolean;
}
