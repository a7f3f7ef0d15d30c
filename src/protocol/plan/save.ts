import type { Address } from '../../base/store/storage.ts';

/** What a job says about the files that it saves, if it saves any. */
export interface SaveTarget {
  /** Set when the result's tasks write files there, which the driver then publishes. */
  readonly outputFolder?: Address;
  /** Whether those files replace all that is in the folder, or only what is in their own folders. */
  readonly overwrite?: boolean | 'partitions';
  /** Whether they join the files that are there. `overwrite` outranks it. */
  readonly append?: boolean;
  /** The keys of the `key=value` folders that they are in, outermost first. */
  readonly partitionBy?: readonly string[];
}

/** Whether a save leaves some of its folder's files in place. */
export function keepsOldFiles({ overwrite, append }: SaveTarget): boolean {
  return overwrite ? overwrite === 'partitions' : append === true;
}
